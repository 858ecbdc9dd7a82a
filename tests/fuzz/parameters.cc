// Any text is refused with InputError, or gives parameters whose listing reads back as itself.

#include <adelm/app/parameter_listing.h>
#include <adelm/app/parameters.h>
#include <adelm/errors.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

using namespace adelm;

namespace {

/// What follows a form feed is the content of every file that is included.
std::string listing_of(const std::string &text) {
  const std::size_t feed = text.find('\f');
  Parameters parameters;
  parameters.read("case.prm", {}, [&](const std::string &path) {
    if (path == "case.prm")
      return text.substr(0, feed);
    if (feed == text.npos)
      throw InputError("There is no such file.");
    return text.substr(feed + 1);
  });
  return list_as_prm(parameters.table);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  std::string listing;
  try {
    listing = listing_of({data, data + size});
  } catch (const InputError &) {
    return 0;
  }
  if (std::ranges::count(listing, '\f') == 0 && listing_of(listing) != listing)
    std::abort();
  return 0;
}
