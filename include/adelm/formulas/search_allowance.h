#pragma once

#include <adelm/evaluation/field_context.h>

namespace adelm {

/// Keeps the search for narrow features in proportion to a formula's length. A sum of n waves has
/// about n narrow places, and each look at one takes all n terms.
class SearchAllowance {
public:
  SearchAllowance(std::size_t n_operations, const FieldContext &context);

  /// Counts a box. False once the allowance is spent, of which it warns in the log.
  bool take_box();

private:
  std::size_t n_boxes_left;
  std::string warning;
  std::shared_ptr<ReadingLog> log;
};

} // namespace adelm
