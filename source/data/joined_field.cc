#include <adelm/data/joined_field.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

class JoinedField final : public Evaluator {
public:
  explicit JoinedField(std::vector<std::shared_ptr<Evaluator>> its_parts)
      : parts(std::move(its_parts)) {
    for (const auto &part : parts)
      for (int c = 0; c < part->n_components(); ++c)
        origins.push_back({part.get(), c});
  }

  int n_components() const override { return static_cast<int>(origins.size()); }

  void evaluate(const Points &points, double *const *values) const override {
    for (const auto &part : parts) {
      part->evaluate(points, values);
      values += part->n_components();
    }
  }

  Traits traits() const override {
    Traits all = parts[0]->traits();
    for (const auto &part : parts) {
      const Traits its = part->traits();
      for (bool Traits::*holds :
           {&Traits::zero, &Traits::uniform, &Traits::steady, &Traits::affine,
            &Traits::smooth_between_breaks, &Traits::continuous, &Traits::linear_in_time})
        all.*holds = all.*holds && its.*holds;
      all.geographic |= its.geographic;
      for (int d = 0; d < 4; ++d)
        all.depends_on[d] |= its.depends_on[d];
    }
    return all;
  }

  std::optional<Interval> range(const int component, const Region &region) const override {
    return origins[component].part->range(origins[component].component, region);
  }

  std::array<double, 4> narrowest(const int component, const Region &region) const override {
    return origins[component].part->narrowest(origins[component].component, region);
  }

  void hold(const Interval times) override {
    for (const auto &part : parts)
      part->hold(times);
  }

  double horizon(const double start) const override {
    double end = HUGE_VAL;
    for (const auto &part : parts)
      end = std::min(end, part->horizon(start));
    return end;
  }

  std::vector<double> kinks(const Interval times) const override {
    return breaks(3, {{}, {}, times});
  }

  std::vector<double> breaks(const int axis, const Region &region) const override {
    std::vector<double> all;
    for (const auto &part : parts) {
      std::vector<double> merged;
      std::ranges::set_union(all, part->breaks(axis, region), std::back_inserter(merged));
      all = std::move(merged);
    }
    return all;
  }

private:
  struct Origin {
    const Evaluator *part;
    int component;
  };

  std::vector<std::shared_ptr<Evaluator>> parts;
  std::vector<Origin> origins;
};

} // namespace

std::shared_ptr<Evaluator> join_fields(std::vector<std::shared_ptr<Evaluator>> parts) {
  return parts.size() == 1 ? parts[0] : std::make_shared<JoinedField>(std::move(parts));
}

} // namespace adelm
