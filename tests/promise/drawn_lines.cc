// Problems whose solution is that of a problem on a line, or a product of such: across a box,
// or along the radius of a ball or shell, in a flow that also moves sideways.

#include "draw.h"
#include "line_problem.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <memory>
#include <numbers>
#include <regex>

namespace adelm {

namespace {

/// A function of the place S on the line and of T, as a formula and as code.
struct Term {
  std::string text;
  LineProblem::Function at;

  Term operator*(const Term &other) const {
    return {fmt::format("({})*({})", text, other.text),
            [a = at, b = other.at](double s, double t) { return a(s, t) * b(s, t); }};
  }
  Term operator+(const Term &other) const {
    return {fmt::format("({})+({})", text, other.text),
            [a = at, b = other.at](double s, double t) { return a(s, t) + b(s, t); }};
  }
  std::string with(const std::string &place) const {
    return "(" + std::regex_replace(text, std::regex("S"), place) + ")";
  }
};

Term constant(const double value) {
  return {fmt::format("{}", value), [=](double, double) { return value; }};
}

/// The data of one line.
class Line {
public:
  /// A homogeneous one has no source, and zero for its boundary data.
  Line(Draw &draw, const bool is_homogeneous, const bool is_pinned_at_0) : draw(draw) {
    const Problem &posed = draw.known.problem;
    const bool is_degenerate = !is_pinned_at_0 && draw.chance(0.08);
    const Term place = {"S", [](double s, double) { return s; }};
    const double epsilon = draw.decade(draw.dimension == 1 ? -3.3 : -2.7, draw.chance(0.2) ? 3 : 0);
    diffusivity = constant(epsilon) * contrast(1.7) * maybe(0.25, constant(0.1) + signal());
    const double speed =
        draw.chance(0.2) ? 0
                         : draw.number(-2, 2) * std::max(1.0, draw.chance(0.5) ? 5 * epsilon : 0);
    velocity = constant(speed) * maybe(0.25, constant(draw.number(-1, 0.5)) + signal());
    if (draw.chance(0.3))
      velocity = velocity * (constant(1) + constant(draw.number(-1.5, 1)) * place);
    if (is_degenerate)
      diffusivity = diffusivity * place;
    if (is_degenerate || is_pinned_at_0)
      velocity = velocity * place;
    if (draw.chance(0.5))
      reaction = constant(draw.chance(0.25) && !posed.steady_state ? draw.number(-4, 0)
                                                                   : epsilon * draw.decade(0, 3)) *
                 maybe(0.4, feature()) * maybe(0.2, signal());
    if (draw.chance(0.15))
      capacity = contrast(1);
    if (!is_homogeneous && draw.chance(0.4))
      source = constant(draw.number(-3, 6) * std::max(1.0, epsilon)) * maybe(0.8, feature()) *
               maybe(0.5, signal());
    if (is_homogeneous || draw.chance(0.6))
      initial_value = constant(draw.chance(0.7) ? 0 : draw.number(0, 3)) + feature();

    for (const int side : {0, 1}) {
      if (side == 0 && (is_degenerate || is_pinned_at_0))
        continue;
      const int kind = posed.steady_state && side == 1 ? 0 : draw.integer(4);
      is_value[side] = kind < 2;
      if (kind == 2)
        transfer[side] =
            constant((epsilon + std::abs(speed)) * draw.decade(-0.5, 1.5)) * maybe(0.3, signal());
      if (!is_homogeneous && draw.chance(0.7))
        given[side] = constant(draw.number(0.25, 2) * (kind < 2 ? 1 : epsilon + std::abs(speed))) *
                      maybe(0.6, signal());
    }
  }

  /// With the area of the surfaces on which the place is constant.
  LineProblem problem(const Term &area) const {
    const Problem &posed = draw.known.problem;
    LineProblem line = {velocity.at,
                        diffusivity.at,
                        reaction.at,
                        source.at,
                        initial_value.at,
                        (capacity * area).at,
                        {},
                        posed.form == Problem::Form::conservative,
                        posed.flux == Problem::Flux::total,
                        posed.steady_state,
                        places,
                        times};
    for (const int side : {0, 1})
      line.ends[side] = {is_value[side] ? LineProblem::End::Kind::value
                                        : LineProblem::End::Kind::flux,
                         given[side].at, transfer[side].at};
    for (int output = 1; output <= draw.known.n_outputs; ++output)
      line.times.push_back(static_cast<double>(output) / draw.known.n_outputs);
    for (std::vector<double> *list : {&line.places, &line.times}) {
      std::erase_if(*list, [](const double x) { return x < 0 || x > 1; });
      std::ranges::sort(*list);
      list->erase(
          std::unique(list->begin(), list->end(), [](double a, double b) { return b - a < 1e-9; }),
          list->end());
    }
    return line;
  }

  Term velocity = constant(0);
  Term diffusivity = constant(0);
  Term reaction = constant(0);
  Term source = constant(0);
  Term initial_value = constant(0);
  Term capacity = constant(1);
  std::array<bool, 2> is_value = {};
  std::array<Term, 2> given = {constant(0), constant(0)};
  std::array<Term, 2> transfer = {constant(0), constant(0)};

private:
  Term maybe(const double probability, const Term &term) {
    return draw.chance(probability) ? term : constant(1);
  }

  /// Between 0 and 1, in the place (S) or in time (T): a step, a window, a peak, a wave or a decay.
  Term shape(const char variable) {
    std::vector<double> &breaks = variable == 'S' ? places : times;
    const auto term = [&](const std::string &text, const std::function<double(double)> &f) {
      return Term{text, [=](double s, double t) { return f(variable == 'S' ? s : t); }};
    };
    // A switch at the very time of an output would leave open which value holds there.
    const double a = draw.number(0.1, 0.8) + (variable == 'T' ? 1e-6 : 0);
    const double width = draw.chance(0.5) ? draw.number(0.02, 0.15) : draw.decade(-2, -0.8);
    const double k = 2 * std::numbers::pi * draw.number(0.5, 5);
    switch (draw.integer(6)) {
    case 0:
      breaks.push_back(a);
      return term(fmt::format("{}<{}", variable, a), [=](double x) { return x < a; });
    case 1:
      breaks.push_back(a);
      return term(fmt::format("{}>{}", variable, a), [=](double x) { return x > a; });
    case 2:
      breaks.insert(breaks.end(), {a, a + width});
      return term(fmt::format("{0}>{1} && {0}<{2}", variable, a, a + width),
                  [=](double x) { return x > a && x < a + width; });
    case 3:
      breaks.insert(breaks.end(), {a - 2 * width, a + 2 * width});
      return term(fmt::format("exp(-(({}-{})/{})^2)", variable, a, width),
                  [=](double x) { return std::exp(-std::pow((x - a) / width, 2)); });
    case 4:
      return term(fmt::format("0.5+0.5*sin({}*{})", k, variable),
                  [=](double x) { return 0.5 + 0.5 * std::sin(k * x); });
    default:
      return term(fmt::format("exp(-{}*{})", k / 2, variable),
                  [=](double x) { return std::exp(-k / 2 * x); });
    }
  }
  Term feature() { return shape('S'); }
  Term signal() { return draw.known.problem.steady_state ? constant(1) : shape('T'); }
  /// From 1 up to 10^decades.
  Term contrast(const double decades) {
    return maybe(0.4, constant(1) + constant(draw.decade(-0.5, decades)) * feature());
  }

  Draw &draw;
  std::vector<double> places = {0, 1};
  std::vector<double> times = {0, 1};
};

/// The reference must be far better than the tolerance, which gives way if that takes too long.
std::shared_ptr<LineSolution> solve(Draw &draw, const LineProblem &line) {
  std::vector<double> outputs;
  for (const double t : line.times)
    if (t > 0 && std::abs(std::remainder(t * draw.known.n_outputs, 1)) < 1e-8)
      outputs.push_back(t);
  double &tolerance = draw.known.settings.tolerance;
  auto coarse = std::make_shared<LineSolution>(line, 1);
  for (int resolution = 2;; resolution *= 2) {
    auto fine = std::make_shared<LineSolution>(line, resolution);
    const double error = fine->distance_from(*coarse, outputs) / 2;
    if (30 * error < tolerance || resolution == 4) {
      tolerance = std::min(std::max(tolerance, 30 * error), 0.3);
      draw.known.uncertainty += error;
      return fine;
    }
    coarse = fine;
  }
}

/// The fields of the unit problem, as formulas.
struct Statement {
  std::array<std::string, 3> velocity = {"0", "0", "0"};
  std::array<std::array<std::string, 3>, 3> diffusivity = {
      {{"0", "0", "0"}, {"0", "0", "0"}, {"0", "0", "0"}}};
  std::string reaction = "0";
  std::string source = "0";
  std::string initial_value = "1";
  std::string capacity = "1";
  std::string value = "0";
  std::string flux = "0";
  std::string transfer = "0";
  bool is_isotropic = false;

  /// For a line between two boundaries, which is `scale` long in the units of the draw.
  void add(const Line &line, const std::string &place, const std::array<int, 2> ids,
           const double scale, Problem &problem) {
    reaction += "+" + line.reaction.with(place);
    source += "+" + line.source.with(place);
    initial_value += "*" + line.initial_value.with(place);
    capacity += "*" + line.capacity.with(place);
    for (const int side : {0, 1})
      if (ids[side] >= 0) {
        (line.is_value[side] ? problem.value_boundaries : problem.flux_boundaries)
            .push_back(std::to_string(ids[side]));
        const std::string here = fmt::format("+(id=={})*", ids[side]);
        (line.is_value[side] ? value : flux) += fmt::format(
            "{}{}*{}", here, line.is_value[side] ? 1 : scale, line.given[side].with(place));
        transfer += fmt::format("{}{}*{}", here, scale, line.transfer[side].with(place));
      }
  }

  void pose(Draw &draw) const {
    std::vector<std::string> flow;
    std::vector<std::string> mixing;
    for (int i = 0; i < draw.dimension; ++i) {
      flow.push_back(fmt::format("{}*({})", draw.lengths[i] / draw.duration, velocity[i]));
      for (int j = 0; j < draw.dimension && (i + j == 0 || !is_isotropic); ++j)
        mixing.push_back(fmt::format("{}*({})", draw.lengths[i] * draw.lengths[j] / draw.duration,
                                     diffusivity[i][j]));
    }
    const auto scaled = [&](const double unit, const std::string &text) {
      return draw.formula(fmt::format("{}*({})", unit, text));
    };
    Problem &problem = draw.known.problem;
    problem.velocity = draw.formula(fmt::format("{}", fmt::join(flow, ";")));
    problem.diffusivity = draw.formula(fmt::format("{}", fmt::join(mixing, ";")));
    problem.reaction = scaled(1 / draw.duration, reaction);
    problem.source = scaled(draw.amplitude / draw.duration, source);
    problem.initial_value = scaled(draw.amplitude, initial_value);
    problem.capacity = scaled(1, capacity);
    problem.boundary_value = scaled(draw.amplitude, value);
    if (!problem.flux_boundaries.empty()) {
      problem.boundary_flux = scaled(draw.amplitude / draw.duration, flux);
      problem.transfer_coefficient = scaled(1 / draw.duration, transfer);
    }
  }
};

void set_looks(Draw &draw, const std::vector<double> &times) {
  draw.known.looks.clear();
  for (const double t : times)
    draw.known.looks.push_back(draw.start + draw.duration * t);
}

/// One line with all its data, or a product of homogeneous ones.
void across_a_box(Draw &draw) {
  const bool is_product =
      draw.dimension > 1 && !draw.known.problem.steady_state && draw.chance(0.5);
  draw.known.family = is_product ? "product" : "line";
  const int axis = draw.integer(draw.dimension);
  const bool is_flat = draw.dimension > 1 && draw.chance(0.3);
  if (is_flat)
    draw.flatten(draw.dimension - 1, draw.decade(1, 3.5));
  Statement statement;
  std::array<std::shared_ptr<LineSolution>, 3> factors;
  std::vector<std::pair<int, Line>> lines;
  for (int d = 0; d < draw.dimension; ++d) {
    if (d != axis && !(is_product && d == (axis + 1) % draw.dimension)) {
      statement.diffusivity[d][d] = fmt::format("{}", draw.chance(0.2) ? 0 : draw.decade(-4, 0));
      if ((draw.known.problem.domain.periodic[d] = draw.chance(0.5)))
        statement.velocity[d] = fmt::format("{}+({})*{}", draw.number(-3, 3),
                                            draw.chance(0.5) ? 0 : draw.number(-2, 2), "XYZ"[axis]);
      continue;
    }
    const Line &line = lines.emplace_back(d, Line(draw, is_product, false)).second;
    const std::string place = fmt::format("(({}+1)/2)", "XYZ"[d]);
    statement.velocity[d] = "2*" + line.velocity.with(place);
    statement.diffusivity[d][d] = "4*" + line.diffusivity.with(place);
    statement.add(line, place, {2 * d, 2 * d + 1}, 2 * draw.lengths[d], draw.known.problem);
    statement.is_isotropic = !is_product && !is_flat && draw.chance(0.5);
  }
  if (statement.is_isotropic)
    statement.diffusivity[0][0] = statement.diffusivity[axis][axis];
  // The factors must have their records at the same times.
  std::vector<double> times;
  for (const auto &[d, line] : lines)
    std::ranges::copy(line.problem(constant(1)).times, std::back_inserter(times));
  std::ranges::sort(times);
  times.erase(
      std::unique(times.begin(), times.end(), [](double a, double b) { return b - a < 1e-9; }),
      times.end());
  for (const auto &[d, line] : lines) {
    LineProblem problem = line.problem(constant(1));
    problem.times = times;
    factors[d] = solve(draw, problem);
  }
  statement.pose(draw);
  set_looks(draw, factors[axis]->times);
  draw.known.sample = [=](Point xi) {
    double weight = 1;
    for (int d = 0; d < 3; ++d) {
      const auto [place, spacing] =
          factors[d] ? factors[d]->place_and_weight(xi[d]) : std::array{xi[d], 1.0};
      xi[d] = 2 * place - 1;
      weight *= spacing;
    }
    return std::pair(xi, weight);
  };
  draw.set_solution([=](const Point &x, const double t) {
    double u = 1;
    for (int d = 0; d < 3; ++d)
      u *= factors[d] ? factors[d]->at((x[d] + 1) / 2, t) : 1;
    return u;
  });
}

/// A swirl does not change a solution that depends on the radius alone.
void along_a_radius(Draw &draw) {
  const double inner = draw.chance(0.5) ? 0 : draw.number(0.2, 0.7);
  const double width = 1 - inner;
  const int n = draw.dimension;
  draw.known.family = inner > 0 ? "shell" : "ball";
  Domain &domain = draw.known.problem.domain;
  domain.shape = inner > 0 ? Domain::Shape::shell : Domain::Shape::ball;
  domain.center = draw.origin;
  domain.radius = draw.lengths[0];
  domain.inner_radius = inner * domain.radius;

  const Line line(draw, false, inner == 0);
  const std::string radius = n == 2 ? "sqrt(X^2+Y^2)" : "sqrt(X^2+Y^2+Z^2)";
  const std::string place = fmt::format("(({}-{})/{})", radius, inner, width);
  Statement statement;
  statement.is_isotropic = true;
  statement.diffusivity[0][0] = fmt::format("{}*{}", width * width, line.diffusivity.with(place));
  const double swirl = draw.chance(0.5) ? 0 : draw.number(-6, 6);
  for (int d = 0; d < n; ++d)
    statement.velocity[d] = fmt::format(
        "{}*{}*{}/max({},1e-12)+({})*{}", width, line.velocity.with(place), "XYZ" [d], radius,
        swirl, std::array { "Y", "(-X)", "0" }[d]);
  statement.add(line, place, inner > 0 ? std::array{0, 1} : std::array{-1, 0},
                width * domain.radius, draw.known.problem);
  const Term area = {"", [=](double s, double) { return std::pow(inner + width * s, n - 1); }};
  const std::shared_ptr<LineSolution> solution = solve(draw, line.problem(area));
  statement.pose(draw);
  set_looks(draw, solution->times);
  draw.known.sample = [=](const Point &xi) {
    const auto [s, spacing] = solution->place_and_weight(xi[0]);
    const double r = inner + width * std::clamp(s, 1e-9, 1 - 1e-9);
    const double angle = 2 * std::numbers::pi * xi[1];
    const double z = n == 3 ? 2 * xi[2] - 1 : 0;
    const double ring = r * std::sqrt(1 - z * z);
    return std::pair(Point{ring * std::cos(angle), ring * std::sin(angle), r * z},
                     spacing * area.at(s, 0));
  };
  draw.set_solution([=](const Point &x, const double t) {
    return solution->at((std::hypot(x[0], x[1], n == 3 ? x[2] : 0) - inner) / width, t);
  });
}

} // namespace

void draw_from_lines(Draw &draw) {
  Problem &problem = draw.known.problem;
  Settings &settings = draw.known.settings;
  settings.tolerance =
      std::max(settings.tolerance, std::array{1e-4, 5e-4, 1e-2}[draw.dimension - 1]);
  problem.value_boundaries.clear();
  problem.form = draw.chance(0.4) ? Problem::Form::conservative : Problem::Form::advective;
  // In the advective form, a total flux can make u grow beyond all bounds.
  if (problem.form == Problem::Form::conservative && draw.chance(0.4))
    problem.flux = Problem::Flux::total;
  problem.steady_state = draw.chance(0.1);
  settings.conserve_mass = problem.form == Problem::Form::conservative && draw.chance(0.2);
  if (problem.steady_state) {
    draw.known.n_outputs = 1;
    settings.frame = Settings::Frame::automatic;
  }
  if (draw.dimension > 1 && draw.chance(0.25))
    along_a_radius(draw);
  else
    across_a_box(draw);
}

} // namespace adelm
