#pragma once

#include <adelm/evaluation/evaluator.h>

#include <memory>

namespace adelm {

/// One field with the components of all the parts, in their order.
std::shared_ptr<Evaluator> join_fields(std::vector<std::shared_ptr<Evaluator>> parts);

} // namespace adelm
