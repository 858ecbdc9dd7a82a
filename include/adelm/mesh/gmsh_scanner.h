#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace adelm {

/// Reads the words and numbers of a Gmsh file. Throws InputError, which names the place.
class GmshScanner {
public:
  explicit GmshScanner(std::string_view content) : content(content) {}

  /// Skips to the next section and gives its name, such as "Nodes"; empty at the end of the file.
  std::string begin_section();
  void end_section();
  void skip_section();

  /// From the next line to the end of the section, numbers are binary if the file is.
  void begin_data();
  /// Reads the binary 1 that tells the byte order, and marks the file as binary.
  void begin_binary_file();
  bool is_binary() const { return binary_file; }

  std::string_view word();
  std::string_view rest_of_line();
  /// In binary, these take 4, 8 and 8 bytes.
  int integer();
  std::int64_t size();
  double real();
  void skip_real();
  /// Refuses a count of more things than there are bytes left.
  std::int64_t counted(std::int64_t count) const;

  [[noreturn]] void fail(const std::string &cause) const;

private:
  template <typename Number>
  Number number();
  void skip_blanks();

  std::string_view content;
  std::size_t position = 0;
  std::string section;
  bool binary_file = false;
  bool in_binary_data = false;
  bool swaps_bytes = false;
};

} // namespace adelm
