#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace adelm {

/// Reads a text file line by line as UTF-8, in constant memory. The file may be gzipped, may be
/// UTF-8, UTF-16, UTF-32 or Windows-1252, and may end its lines with LF, CRLF or CR.
/// Throws InputError, naming the file.
class LineReader {
public:
  /// The limit counts bytes after decompression.
  LineReader(const std::string &path, std::size_t size_limit);
  ~LineReader();

  /// Gives the next line without its end, valid until the next call. False at the end of the file.
  bool next(std::string_view &line);

  /// Of the line given last, counted from 1.
  std::size_t line_number() const { return n_lines; }

private:
  class Blocks;

  std::string path;
  std::unique_ptr<Blocks> blocks;
  std::string buffer;
  std::string recoded;
  std::size_t position = 0;
  std::size_t n_lines = 0;
  bool after_carriage_return = false;
};

/// All that LineReader gives, with '\n' after each line.
std::string read_text_file(const std::string &path, std::size_t size_limit);

/// Throws InputError unless the path names something other than a directory that can be read.
void require_readable_file(const std::string &path);

} // namespace adelm
