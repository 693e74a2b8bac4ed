% Parts of an exported MATLAB file. Each follows a line with its name and the parts that it needs.

%%%% apply
function out = apply(kernel, shape, inputs)
% Each row of each input is one number, and each column a point.
count = max(cellfun(@(input) size(input, 2), inputs));
out = reshape(kernel(count, inputs{:}), [shape, count]);
end

function p = completed(p, given, names)
% The parameters as rows: the defaults, overridden by position or by a struct.
p = num2cell(p);
if numel(given) == 1 && isstruct(given{1})
    for field = fieldnames(given{1})'
        if ~any(strcmp(field{1}, names))
            error('%s is not a parameter of the model', field{1});
        end
        p{strcmp(field{1}, names)} = given{1}.(field{1});
    end
elseif numel(given) > numel(p)
    error('the model has only %d parameters', numel(p));
else
    p(1:numel(given)) = given;
end
rows = zeros(numel(p), max([1, cellfun(@numel, p(:)')]));
for k = 1:numel(p)
    if isscalar(p{k}) && isnan(p{k})
        error('give a value for %s', names{k});
    end
    rows(k, :) = double(p{k}(:)');
end
p = rows;
end

function x = points(x, count)
% Columns of so many numbers. One point may also be a row, or a matrix as dde23 passes it.
if numel(x) ~= count && size(x, 1) ~= count
    error('expected %d rows, one for each number', count);
end
x = reshape(double(x), count, []);
end

%%%% within
function x = within(x, low, high)
% Outside a function's real domain the result must be NaN, and not a complex number.
x(x < low | x > high) = NaN;
end

%%%% pow
function out = real_power(a, b)
% With one complex result in an array, .^ would compute all the others in complex numbers too.
out = abs(a) .^ b;
whole = b == round(b);
odd = (a < 0 | 1 ./ a < 0) & whole & abs(rem(b, 2)) == 1;
out(odd) = -out(odd);
out(a < 0 & isfinite(a) & ~whole) = NaN;
end

%%%% mod
function out = modulo(a, b)
% The built-in mod gives a for b = 0, and 0 where a / b is merely near a whole number.
out = a - b .* floor(a ./ b);
end

%%%% where
function out = choose(test, a, b)
shape = zeros(size(test + a + b));
out = b + shape;
a = a + shape;
test = (test + shape) ~= 0;
out(test) = a(test);
end

%%%% min where
function out = smaller(a, b)
out = choose(isnan(a) | isnan(b), NaN, min(a, b));
end

%%%% max where
function out = larger(a, b)
out = choose(isnan(a) | isnan(b), NaN, max(a, b));
end

%%%% heaviside where
function out = unit_step(x, middle)
out = choose(x == 0, middle, (sign(x) + 1) / 2);
end

%%%% each
function out = each_point(work, shape, inputs)
% Calls work on one column of every input at a time.
count = max(cellfun(@(input) size(input, 2), inputs));
out = zeros(prod(shape), count);
for k = 1:count
    own = cellfun(@(input) input(:, min(k, size(input, 2))), inputs, 'UniformOutput', false);
    out(:, k) = reshape(work(own{:}), [], 1);
end
out = reshape(out, [shape, count]);
end

%%%% newton
function x = newton(equations, guess, known, p)
% The solution from the guess, or NaN. A step is halved until the residual shrinks.
n = numel(guess);
x = guess;
step = zeros(n, 1);
best = Inf;
share = 1;
for attempt = 1:200
    trial = x - share * step;
    rows = reshape(equations(1, [trial; known], p), n, n + 1);
    residual = norm(rows(:, end), Inf);
    share = share / 2;
    if residual < best && ~any(isnan(rows(:, end)))
        x = trial;
        best = residual;
        share = 1;
        step = zeros(n, 1);
        if residual > 0
            step = solved(rows(:, 1:n), rows(:, end));
        end
    end
    % Rounding stalls the method early at a root that is multiple or ill conditioned.
    stalled = share < 1e-4;
    scale = abs(x) + 1e-6 * (abs(guess) + max(abs(x)));
    if isfinite(best) && all(abs(step) <= (1e-11 + 1e-6 * stalled) * scale)
        x = x - step;
        return
    elseif stalled || ~all(isfinite(step))
        break
    end
end
x = NaN(n, 1);
end

function x = solved(matrix, right)
x = NaN(size(right));
scale = max(abs(matrix), [], 2);
if all(isfinite(matrix(:))) && all(scale > 0) && rcond(matrix ./ scale) > eps
    x = (matrix ./ scale) \ (right ./ scale);
end
end

%%%% derivatives newton
function out = derivatives(wanted, x, p)
% Some columns of the derivatives of the next state: in the state, and then in the parameters.
n = numel(x);
both = [newton(@step_kernel, x, x, p); x];
left = reshape(step_kernel(1, both, p), n, []);
right = reshape(slopes_kernel(1, both, p), n, []);
out = solved(left(:, 1:n), right(:, wanted));
end

%%%% loci newton
function found = real_roots(c)
% A polynomial is monotone between the roots of its derivative, so no root is lost or made up.
found = zeros(1, 0);
c = c(find(c ~= 0, 1):end);
degree = numel(c) - 1;
if degree < 1 || ~all(isfinite(c))
    return
elseif degree == 1
    found = -c(2) / c(1);
    return
end
bound = max([4 * abs(c(2:end) / c(1)) .^ (1 ./ (1:degree)), realmin]);
ends = [-bound, real_roots(c(1:end - 1) .* (degree:-1:1)), bound];
value = polyval(c, ends);
signs = sign(value) .* (abs(value) > eps * polyval(abs(c), abs(ends)) | isinf(value));
for k = 1:numel(ends) - 1
    if signs(k) * signs(k + 1) < 0
        found(end + 1) = root_between(c * signs(k + 1), ends(k), ends(k + 1));
    elseif signs(k + 1) == 0 && k + 1 < numel(ends)
        found(end + 1) = ends(k + 1);
    end
end
end

function x = root_between(rising, low, high)
while true
    x = (low + high) / 2 * (low >= 0 || high <= 0);
    value = filter(1, [1, -x], rising);
    if value(end) == 0 || ~(low < x && x < high)
        return
    elseif value(end) < 0
        low = x;
    else
        high = x;
    end
end
end

function x = solutions(locus, p)
% The roots of each solution in a column, NaN where there is none.
x = zeros(0, 1);
for j = 1:numel(locus.polynomials)
    longer = zeros(j, 0);
    for k = 1:size(x, 2)
        c = locus.polynomials{j}(1, x(:, k), p)';
        found = real_roots(c);
        found(end + 1:numel(c) - 1) = NaN;
        longer = [longer, [repmat(x(:, k), 1, numel(found)); found]];
    end
    x = longer;
end
if ~isempty(locus.starts)
    x = zeros(size(locus.starts, 1), 0);
    for start = locus.starts
        point = newton(locus.equations, start, [], p);
        % A root at 0 is only ever approached, and must be known for what it is.
        point(abs(point) < 1e-17 * max(abs(start))) = 0;
        margin = 1e-5 * max(abs(point)) + 1e-11 * max(abs(start));
        if all(isfinite(point)) && all(max(abs(x - point), [], 1) > margin)
            x(:, end + 1) = point;
        end
    end
    x = sortrows(x(:, 1:min(size(x, 2), locus.count))')';
    x(:, end + 1:locus.count) = NaN;
end
end

function out = over_solutions(loci, work, width, p)
% work(locus, x, p) of each solution, as an array of width x solutions x points.
count = size(p, 2);
out = zeros(width, 0, count);
for j = 1:numel(loci)
    locus = loci{j};
    x = zeros(0, 1);
    if ~isempty(locus.polynomials) || ~isempty(locus.starts)
        x = cell2mat(arrayfun(@(k) solutions(locus, p(:, k)), 1:count, 'UniformOutput', false));
    end
    own = work(locus, x, p(:, repelem(1:count, locus.count)));
    out = cat(2, out, reshape(own, width, locus.count, count));
end
end

function out = value_of(locus, x, p)
out = locus.value(size(p, 2), x, p);
out(:, ~all(isfinite(out), 1)) = NaN;
end

%%%% verdicts loci
function codes = verdict_of(locus, x, p)
% Where the derived conditions do not apply, the point is checked and judged numerically.
codes = locus.verdict(size(p, 2), x, p);
for k = find(codes >= 4)
    point = locus.value(1, x(:, min(k, size(x, 2))), p(:, k));
    feasible = codes(k) == 4 || admissible_kernel(1, point, p(:, k));
    codes(k) = feasible * judge(point, p(:, k));
end
end

%%%% eigenvalues
function code = by_eigenvalues(jacobian, disc)
% An eigenvalue that rounding cannot tell from the boundary counts as being on it.
code = 4;
if all(isfinite(jacobian(:)))
    found = eig(jacobian);
    growth = max(disc * (abs(found) - 1) + ~disc * real(found));
    margin = 1e-13 * max(abs(jacobian(:)));
    code = 3 - 2 * (growth > margin) - (growth < -margin);
end
end
