#pragma once

#include <adelm/errors.h>

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iterator>
#include <string>

/// A test with a directory of its own, in which it writes the files that it reads.
class WithFiles : public testing::Test {
protected:
  WithFiles() {
    if (mkdtemp(directory.data()) == nullptr)
      throw std::runtime_error("Cannot create " + directory);
  }

  ~WithFiles() override {
    std::error_code ignored;
    std::filesystem::remove_all(directory, ignored);
  }

  std::string path(const std::string &name) const { return directory + '/' + name; }

  /// Returns the path.
  std::string write(const std::string &name, const std::string &bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
    return path(name);
  }

  std::string bytes_of(const std::string &name) const {
    std::ifstream file(path(name), std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }

private:
  std::string directory = testing::TempDir() + "adelm_XXXXXX";
};

/// Succeeds if the work throws an InputError with the words in its message.
inline testing::AssertionResult is_refused(const std::function<void()> &work,
                                           const std::string &words) {
  try {
    work();
  } catch (const adelm::InputError &error) {
    if (std::string(error.what()).find(words) != std::string::npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << "no '" << words << "' in: " << error.what();
  }
  return testing::AssertionFailure() << "accepted, although '" << words << "' was expected";
}
