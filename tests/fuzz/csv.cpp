#include "dsl/read/csv.hpp"

#include <algorithm>
#include <cmath>

#include "dsl/read/decode.hpp"
#include "tests/fuzz/exercise.hpp"

namespace {

using namespace bmoll::dsl;
using bmoll::fuzz::require;

/// The length chooses what is declared, so that every seed is a plain data file.
CsvRequest declarations_for(std::size_t size) {
  CsvRequest request;
  if (size % 3 == 0) request.delimiter = ",;\t |"[size % 5];
  if (size % 7 < 2) request.decimal = ",."[size % 7];
  if (size % 11 < 3) request.first_line = static_cast<std::int64_t>(size % 11) + 1;
  if (size % 13 == 0) request.last_line = 4;
  return request;
}

void load(std::string_view bytes, const CsvRequest& request) {
  const Array array = read_csv(decode(std::string(bytes), "data.csv"), request);
  require(array.rows > 0 && array.rows * array.columns == std::ssize(array.values),
          "the shape fits");
  require(std::ranges::none_of(array.values, [](double v) { return std::isnan(v); }),
          "there is no NaN");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::vector<CsvRequest> requests(4, declarations_for(size));
  requests[1].names = {{"a", nullptr, 0}};
  requests[2].names = {{"größe", nullptr, 0}, {"a", nullptr, 0}};
  requests[3].numbers = {static_cast<std::int64_t>(size % 2) + 1};
  for (const CsvRequest& request : requests) {
    bmoll::fuzz::exercise(data, size, [&](std::string_view bytes) { load(bytes, request); });
  }
  return 0;
}
