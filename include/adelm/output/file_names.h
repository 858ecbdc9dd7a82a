#pragma once

/// What a run writes into the output directory.
namespace adelm::file_names {

constexpr const char *summary = "summary.json";
constexpr const char *statistics = "statistics.csv";
constexpr const char *samples = "samples.csv";
constexpr const char *grid = "solution.nc";
constexpr const char *frame_index = "solution.pvd";
constexpr const char *frames = "solution";
constexpr const char *original_input = "original.prm";
constexpr const char *used_input = "parameters.prm";
/// Stands in for used_input when the run reads that very file.
constexpr const char *spare_used_input = "parameters.used.prm";
constexpr const char *log = "log.txt";
constexpr const char *report = "report.html";
constexpr const char *checkpoints = "checkpoint";

/// Stands near the top of the files whose format has room for it.
constexpr const char *signature = "Written by adelm";

} // namespace adelm::file_names
