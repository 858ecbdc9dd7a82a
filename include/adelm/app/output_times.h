#pragma once

namespace adelm {

/// The start, its successors at a fixed interval (none if that is zero), and the end.
struct OutputTimes {
  double start = 0;
  double end = 0;
  double interval = 0;

  /// The first one after `time`; infinite from the end on.
  double after(double time) const;
};

} // namespace adelm
