#include "dsl/read/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "dsl/read/decode.hpp"
#include "tests/dsl/read/refusal.hpp"

using namespace bmoll::dsl;
using namespace std::string_literals;

namespace {

using Parts = std::initializer_list<std::string_view>;

CsvRequest named(std::initializer_list<const char*> names) {
  CsvRequest request;
  for (const char* name : names) request.names.push_back({name, nullptr, 0});
  return request;
}

template <class Value>
CsvRequest with(Value CsvRequest::*member, std::type_identity_t<Value> value,
                CsvRequest request = {}) {
  request.*member = std::move(value);
  return request;
}

/// The numbers row by row, as in "1 2; 3 4", or the refusal.
std::string read(const std::string& bytes, const CsvRequest& request = {}) {
  std::string shown;
  const std::string refusal = refusal_of([&] {
    const Array array = read_csv(decode(bytes, "t.csv"), request);
    for (std::ptrdiff_t i = 0; i < array.rows; ++i) {
      for (std::ptrdiff_t j = 0; j < array.columns; ++j) {
        shown += fmt::format("{}{}",
                             j > 0   ? " "
                             : i > 0 ? "; "
                                     : "",
                             array.values[i + j * array.rows]);
      }
    }
  });
  return shown.empty() ? refusal : shown;
}

void refused(const std::string& bytes, const CsvRequest& request, Parts parts) {
  check_refused([&] { read_csv(decode(bytes, "t.csv"), request); }, parts);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(csv)

BOOST_AUTO_TEST_CASE(a_matrix_is_the_same_in_every_dialect) {
  for (const char* text :
       {"1.5,2\n-3,0.25", "1.5, 2\r\n-3, .25\r\n", "1,5;2\n-3;0,25\n", "1.5;2\r-3;0.25\r",
        "1,5\t2\n−3\t2,5E-01\n", "  1.5   2\n -3\t0.25 \n", "1,5 2\n-3 0,25\n", "1.5|2\n-3|0.25\n",
        "\"1,5\",\"2\"\n\"-3\",\"0,25\"\n", "# a b\n1.5 2\n# 7 7\n-3 0.25\n",
        "sep=;\n1,5;2\n-3;0,25\n", "Prices, 2024 and later\n\na,b\n1.5,2\n,\n  \n-3,0.25\n,\n",
        "1.5,2,\n-3,0.25,\n", "Exported,2024\na,b\n1.5,2\n-3,0.25\n",
        ";;\n;a;b\n;1,5;2\n;-3;0,25\n", "```csv\n1.5,2\n-3,0.25\n```\n",
        "1.5,2\r\r\n-3,0.25\r\r\n\x1A"}) {
    BOOST_TEST(read(text) == "1.5 2; -3 0.25", text << " gave " << read(text));
  }
}

BOOST_AUTO_TEST_CASE(a_named_column_is_the_same_in_every_dialect) {
  for (
      const char* text :
      {"share\n0.5\n2\n", "Share\n0,5\n2\n", "# id,share\n1,0.5\n2,2\n", "# id share\n1 0.5\n2 2\n",
       "\uFEFFCoefficients;\r\n;\r\nTerm;Share \r\n\"cross; mixed\";0,5\r\nsquare;2,0E+00\r\n;\r\n",
       "Share,\nterm,share\n\"two\nlines, \"\"quoted\"\"\",0.5\n5\" pipe,2\n",
       "note\tSHARE\nroom 12\t0.5\n\t2\n", "id,share,note\n#1,0.5,a;1\n#N/A,2,b;2\n",
       "Share,share\n7,0.5\n7,2\n", "id,share\n1,0.5,\n2,2,\n", "#share,id\n0.5,1\n2,2\n",
       "id,share\n1,0.5\n# share, doubled\n2,2\n", "kind,share\ntotal,0.5\ntotal,2\n"}) {
    BOOST_TEST(read(text, named({"share"})) == "0.5; 2",
               text << " gave " << read(text, named({"share"})));
  }
  BOOST_TEST(read("a,b,c\n1,2,3\n4,5,6\n", named({"c", "a"})) == "3 1; 6 4");
  BOOST_TEST(read("land,2020,2021\nx,1,2\ny,3,4\n", named({"2021"})) == "2; 4");
  BOOST_TEST(read("unit  price\n1.5\n2\n", named({"Unit price"})) == "1.5; 2");
  BOOST_TEST(read("a,1,2\nb,3,4\n", with(&CsvRequest::numbers, {3, 2})) == "2 1; 4 3");
}

BOOST_AUTO_TEST_CASE(headers_match_in_any_code_page) {
  BOOST_TEST(read("n;GR\xD6\xDF"
                  "E\n1;2\n",
                  named({"größe"})) == "2");
  BOOST_TEST(read("n;\xD6\xE5\xED\xE0\n1;2\n", named({"цена"})) == "2");
  BOOST_TEST(read("n;\xE1\xE2\n1;2\n", named({"αβ"})) == "2");
}

BOOST_AUTO_TEST_CASE(one_row_or_column_is_a_vector_unless_a_matrix_is_asked_for) {
  const auto rank = [](const char* text, bool matrix) {
    return read_csv(decode(text, "t.csv"), with(&CsvRequest::matrix, matrix)).rank;
  };
  BOOST_TEST(rank("1,2,3", false) == 1);
  BOOST_TEST(rank("1\n2\n", false) == 1);
  BOOST_TEST(rank("1\n2\n", true) == 2);
  BOOST_TEST(rank("1,2\n3,4\n", false) == 2);
}

BOOST_AUTO_TEST_CASE(decimal_commas_in_one_column) {
  BOOST_TEST(read("1,5\n-0,5\n2\n") == "1.5; -0.5; 2");
  BOOST_TEST(read("1,5\n3,05\n") == "1.5; 3.05");
  BOOST_TEST(read("1,5\n2,5\n", with(&CsvRequest::decimal, ',')) == "1.5; 2.5");
  BOOST_TEST(read("0,5\n", with(&CsvRequest::decimal, '.')) == "0; 5");
  refused("0,5\n", {}, {"t.csv:1:1", "decimal comma"});
  refused("1,5\n2\n", {}, {"t.csv:2:", "decimal: comma"});
  refused("1,5\n2,5\n", with(&CsvRequest::numbers, {1}), {"decimal comma"});
}

BOOST_AUTO_TEST_CASE(thousands_are_read_only_where_they_are_certain) {
  BOOST_TEST(read("1.234,5;2\n1 000;3\n") == "1234.5 2; 1000 3");
  BOOST_TEST(read("\"1,234,567\",0.5\n") == "1234567; 0.5");
  BOOST_TEST(read("1,234;2,500\n") == "1.234; 2.5");
  BOOST_TEST(read("1.234,2.500\n") == "1.234; 2.5");
  BOOST_TEST(read("a;b\n1.234;0.5\n", named({"a"})) == "1.234");
  BOOST_TEST(read("1.234;0,5\n", with(&CsvRequest::decimal, ',')) == "1234; 0.5");
  refused("1.234;2.500\n", {}, {"t.csv:1:1", "thousands", "decimal: point"});
  refused("a,b\n\"1,234\",7\n", named({"a"}), {"t.csv:2:2", "thousands"});
  refused("a\tb\n1.234\t0,5\n", named({"a"}), {"t.csv:2:1", "thousands"});
  refused("0,5;1\n1.234;2\n", {}, {"t.csv:2:1", "line 1"});
  refused("0.5;1\n", with(&CsvRequest::decimal, ','), {"t.csv:1:1", "decimal mark"});
}

BOOST_AUTO_TEST_CASE(a_damaged_first_row_is_never_taken_for_a_header) {
  for (const char* first :
       {"n/a,2", "1,", ",2", "abc,2", "nan,nan", "1.O,2.O", "5%,6%", "1", "1;2", "1 2"}) {
    refused(first + "\n3.5,4\n5,6\n"s, {}, {"t.csv:"});
  }
  for (const char* first : {"NaN", "#DIV/0!", "ca. 0.5", "(0.5)", "€5", "１２", "\"\""}) {
    refused(first + "\n3.5\n4\n"s, {}, {"t.csv:1:"});
  }
}

BOOST_AUTO_TEST_CASE(faults_are_named_with_their_place) {
  refused("1,2,3\n4,5\n7,8,9\n", {}, {"t.csv:2:4", "2 cells", "line 1 has 3"});
  refused("a,b\n1,2\n3,\n", named({"b"}), {"t.csv:3:3", "'b' is empty"});
  refused("a\tb\tc\n1\t\t2\n", named({"b"}), {"t.csv:2:3", "empty"});
  refused("a,b\n1,#N/A\n", named({"b"}), {"t.csv:2:3", "#N/A"});
  refused("a,b\n1,1e999\n", named({"b"}), {"t.csv:2:3", "1e999"});
  refused("a,b\n0,5,2\n", named({"a"}), {"t.csv:2:", "decimal comma"});
  refused("a,b,c\n1,3\n", named({"b"}), {"t.csv:2:", "2 cells"});
  refused("a,b\n\"x,1\ny,2\n", named({"b"}), {"t.csv:2:1", "quote"});
  refused("a,b\n\"x,1\n\"y\",2\n", named({"b"}), {"t.csv:2:1", "quote"});
  refused("a,b,a\n1,2,3\n", named({"a"}), {"t.csv:1:5", "both called"});
  refused("Title\nage,bmi\n1,2\n", named({"bmj"}), {"did you mean 'bmi'?", "line 2"});
  refused("1,2\n3,4\n", named({"a"}), {"no header"});
  refused("a,b\n", named({"a"}), {"no rows"});
  refused("a,b,c\n1,2,\n3,4,\n", {}, {"t.csv:2:5", "empty"});
  refused("x,1\ny,2\n", {}, {"t.csv:1:1", "column_numbers"});
  refused("rate\n5%\n6%\n", {}, {"t.csv:2:1", "5%"});
  refused("1,2\n", with(&CsvRequest::numbers, {3}), {"no column 3"});
  refused("\n", {}, {"empty"});
  refused("PK\3\4", {}, {"save the sheet as CSV"});
  refused("1,2\n3,\0"s, {}, {"t.csv:2:3", "NUL"});
  refused("1,2\n3,4\n", with(&CsvRequest::most_entries, 3), {"limit"});
}

BOOST_AUTO_TEST_CASE(rows_that_may_not_be_data_need_a_line_number) {
  const std::string table = "item,mass\n,kg\na,1\nb,2\nTotal,3\n";
  const CsvRequest below_units = with(&CsvRequest::first_line, 3, named({"mass"}));
  refused(table, named({"mass"}), {"t.csv:2:2", "first_line: 3"});
  refused(table, below_units, {"t.csv:5:1", "last_line: 4"});
  BOOST_TEST(read(table, with(&CsvRequest::last_line, 4, below_units)) == "1; 2");

  const std::string from_pandas = "0,1,2\n0.5,1.5,2.5\n";
  refused(from_pandas, {}, {"first_line: 2"});
  BOOST_TEST(read(from_pandas, with(&CsvRequest::first_line, 2)) == "0.5; 1.5; 2.5");
  refused(",a,b\n0,0.5,1.5\n1,2.5,3.5\n", {}, {"no name"});
}

BOOST_AUTO_TEST_CASE(random_tables_are_read_exactly_or_refused) {
  std::mt19937 random(7);
  const auto below = [&](int count) { return static_cast<int>(random() % count); };
  int accepted = 0;
  constexpr int tables = 3000;
  for (int table = 0; table < tables; ++table) {
    const char delimiter = ",;\t |"[below(5)];
    const bool comma = below(2) == 0, header = below(2) == 0, pick = header && below(2) == 0;
    const bool quoted = below(4) == 0 || (comma && delimiter == ',');
    const int rows = 2 + below(4), columns = 2 + below(3), decimals = below(5);
    std::string text = below(3) == 0 ? "Results of run 7, final\n\n" : "", expected;
    for (int j = 0; header && j < columns; ++j)
      text += fmt::format("c{}{}", j, j + 1 < columns ? delimiter : '\n');
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < columns; ++j) {
        std::string cell = fmt::format("{:.{}f}", (below(200000) - 50000) / 1e4, decimals);
        if (!pick || j == 1)
          expected += fmt::format("{}{}",
                                  j > 0 && !pick ? " "
                                  : i > 0        ? "; "
                                                 : "",
                                  std::stod(cell));
        if (comma) std::ranges::replace(cell, '.', ',');
        text += (quoted ? '"' + cell + '"' : cell) + (j + 1 < columns ? delimiter : '\n');
      }
    }
    const std::string found = read(text, pick ? named({"c1"}) : CsvRequest{});
    accepted += found == expected ? 1 : 0;
    BOOST_CHECK_MESSAGE(found == expected || found.find("ambiguous") != std::string::npos,
                        text << "gave " << found);
  }
  BOOST_TEST(accepted > 0.95 * tables);
}

BOOST_AUTO_TEST_SUITE_END()
