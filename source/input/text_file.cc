#include <adelm/input/text_file.h>

#include <adelm/errors.h>

#include <fmt/format.h>
#include <iconv.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

namespace adelm {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_size = 1 << 16;
constexpr std::size_t line_limit = 1 << 26;
/// Tables and meshes pack to no less than a hundredth, but gzip can reach a thousandth. Beyond the
/// given size, so much repetition shows at once that a file holds nothing to read.
constexpr std::size_t packing_limit = 200;
constexpr std::size_t size_free_of_packing_limit = 1 << 25;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr char dos_end_of_file = '\x1A';

/// Converts from one encoding to UTF-8.
class Converter {
public:
  explicit Converter(const char *encoding) : handle(iconv_open("UTF-8", encoding), iconv_close) {
    if (handle.get() == reinterpret_cast<iconv_t>(-1)) {
      static_cast<void>(handle.release());
      throw InputError(fmt::format("This system cannot read {}; save files as UTF-8.", encoding));
    }
  }

  /// Appends to the output, and leaves an unfinished character in the input. False if invalid.
  bool convert(std::string &input, std::string &output) const {
    std::size_t n_unread = input.size(), n_free = 3 * input.size();
    output.resize(output.size() + n_free);
    char *from = input.data(), *to = output.data() + output.size() - n_free;
    const bool valid =
        iconv(handle.get(), &from, &n_unread, &to, &n_free) != std::size_t(-1) || errno == EINVAL;
    output.resize(output.size() - n_free);
    input.erase(0, input.size() - n_unread);
    return valid;
  }

private:
  std::unique_ptr<void, int (*)(iconv_t)> handle;
};

/// The name of the file's encoding if its characters are wider than a byte. Without a mark, the
/// zero bytes of its ASCII characters give it away.
const char *wide_encoding(const std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv))
    return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv))
    return "UTF-32BE";
  std::size_t n_zeros[2] = {};
  for (std::size_t i = 0; i < start.size(); ++i)
    n_zeros[i % 2] += start[i] == 0;
  const auto mostly_at = [&](const int parity) {
    return n_zeros[parity] > start.size() / 8 && n_zeros[parity] > 8 * n_zeros[1 - parity];
  };
  if (start.starts_with("\xFF\xFE") || mostly_at(1))
    return "UTF-16LE";
  if (start.starts_with("\xFE\xFF") || mostly_at(0))
    return "UTF-16BE";
  return nullptr;
}

void recode_to_utf8(const std::string_view line, std::string &result) {
  thread_local const Converter utf8("UTF-8"), legacy("WINDOWS-1252");
  std::string input(line);
  result.clear();
  if (utf8.convert(input, result) && input.empty())
    return;
  result.clear();
  for (const char byte : line)
    if (!legacy.convert(input = byte, result))
      result += "\uFFFD";
}

bool is_binary(const unsigned char c) {
  return c < ' ' && c != '\t' && c != '\f' && c != '\v';
}

} // namespace

/// The bytes of a file, decompressed, and converted if they are UTF-16 or UTF-32.
class LineReader::Blocks {
public:
  Blocks(const std::string &path, const std::size_t size_limit)
      : path(path), size_limit(size_limit), file(gzopen(path.c_str(), "rb"), gzclose) {
    if (!file)
      throw InputError(fmt::format("Cannot open '{}': {}.", path, std::strerror(errno)));
    std::error_code unknown_size;
    if (const auto size = std::filesystem::file_size(path, unknown_size); !unknown_size)
      check_size(size);
  }

  /// False at the end of the file.
  bool append_to(std::string &text) {
    const std::size_t n_kept = bytes.size();
    bytes.resize(n_kept + block_size);
    const int n_new = gzread(file.get(), bytes.data() + n_kept, block_size);
    int status = Z_OK;
    gzerror(file.get(), &status);
    if (status == Z_ERRNO)
      throw InputError(fmt::format("Cannot read '{}': {}.", path, std::strerror(errno)));
    if (status != Z_OK)
      throw InputError(fmt::format("The gzip file '{}' is truncated or damaged.", path));
    bytes.resize(n_kept + n_new);
    if (const char *encoding = n_read == 0 ? wide_encoding(bytes) : nullptr)
      converter = std::make_unique<Converter>(encoding);
    check_size(n_read += n_new);
    if (const auto n_packed = gzoffset(file.get());
        n_packed > 0 && n_read > size_free_of_packing_limit + packing_limit * n_packed)
      throw InputError(
          fmt::format("'{}' unpacks to more than the limit of {} times its size. If it "
                      "is sound, unpack it first.",
                      path, packing_limit));

    if (!converter) {
      text += bytes;
      bytes.clear();
    } else if (!converter->convert(bytes, text) || (n_new == 0 && n_kept > 0))
      throw InputError(fmt::format("'{}' is not a text file, or is damaged UTF-16.", path));
    return n_new > 0;
  }

private:
  void check_size(const std::size_t size) const {
    if (size > size_limit)
      throw InputError(fmt::format("'{}' is too large: the limit for such a file is {:.4g} MB.",
                                   path, size_limit / double(1 << 20)));
  }

  std::string path;
  std::size_t size_limit;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file;
  std::unique_ptr<Converter> converter;
  std::string bytes;
  std::size_t n_read = 0;
};

LineReader::LineReader(const std::string &path, const std::size_t size_limit) : path(path) {
  require_readable_file(path);
  blocks = std::make_unique<Blocks>(path, size_limit);
}

LineReader::~LineReader() = default;

bool LineReader::next(std::string_view &line) {
  std::size_t end = position;
  bool is_ascii = true;
  for (;; ++end) {
    end = std::find_if(buffer.begin() + end, buffer.end(),
                       [](const signed char c) { return c < ' '; }) -
          buffer.begin();
    if (end == buffer.size()) {
      buffer.erase(0, position);
      end = buffer.size();
      position = 0;
      if (end > line_limit)
        throw InputError(
            fmt::format("{}, line {}: longer than {} MB.", path, n_lines + 1, line_limit >> 20));
      while (end == buffer.size() && blocks->append_to(buffer))
        ;
      if (buffer.empty())
        return false;
      if (end == buffer.size())
        buffer += '\n';
    }
    const char c = buffer[end];
    if (c == '\n' && after_carriage_return && end == position) {
      after_carriage_return = false;
      ++position;
    } else if (c == '\n' || c == '\r')
      break;
    else if (c == dos_end_of_file)
      buffer[end] = ' ';
    else if (is_binary(c))
      throw InputError(
          fmt::format("'{}' is not a text file: line {} holds binary data.", path, n_lines + 1));
    is_ascii &= static_cast<signed char>(c) >= 0;
  }
  after_carriage_return = buffer[end] == '\r';
  line = std::string_view(buffer).substr(position, end - position);
  position = end + 1;
  ++n_lines;
  if (!is_ascii) {
    // Files joined end to end have marks on later lines too.
    while (line.starts_with(utf8_mark))
      line.remove_prefix(utf8_mark.size());
    recode_to_utf8(line, recoded);
    line = recoded;
  }
  return true;
}

std::string read_text_file(const std::string &path, const std::size_t size_limit) {
  LineReader reader(path, size_limit);
  std::string text;
  for (std::string_view line; reader.next(line);)
    text.append(line) += '\n';
  return text;
}

void require_readable_file(const std::string &path) {
  if (access(path.c_str(), R_OK) != 0)
    throw InputError(errno == ENOENT
                         ? fmt::format("The file '{}' does not exist.", path)
                         : fmt::format("Cannot open '{}': {}.", path, std::strerror(errno)));
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    throw InputError(fmt::format("'{}' is a directory, not a file.", path));
}

} // namespace adelm
