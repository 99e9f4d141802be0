#pragma once

#include <string_view>

#include "dsl/read/csv.hpp"
#include "dsl/read/csv_rows.hpp"

namespace bmoll::dsl {

/// From the likeliest to be meant where a line holds several.
inline constexpr std::string_view delimiters = "\t;|, ";

/// The delimiter that most of the first lines of numbers use.
char guess_delimiter(const CsvFile& file, std::string_view part);

/// Whether lines such as `1,5` are one number each, not two. Throws where a wrong guess could pass
/// unnoticed; otherwise it changes the data's shape, and the model does not compile.
bool is_column_of_decimal_commas(const CsvFile& file, std::string_view body,
                                 const CsvRequest& request);

}  // namespace bmoll::dsl
