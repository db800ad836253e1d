#include <alisio/base/text.h>
#include <alisio/input/matrix_formats.h>

#include <algorithm>

namespace alisio {
namespace {
using Symmetry = MatrixText::Symmetry;

struct Banner {
  bool is_vector, is_array, is_pattern;
  Symmetry symmetry;
};

Banner parse_banner(const MatrixText& text, std::string_view words) {
  const auto one_of = [&](const std::vector<std::string>& valid, const char* fallback = "") {
    const std::string_view given = take_word(words);
    std::string word = given.empty() ? fallback : fold(given);
    if (std::find(valid.begin(), valid.end(), word) == valid.end())
      text.reject("the header has '{}' where one of {} belongs.", excerpt(given), join(valid));
    return word;
  };
  const std::string object = one_of({"matrix", "vector"}), format = one_of({"coordinate", "array"});
  const std::string field = one_of({"real", "double", "integer", "unsigned-integer", "pattern", "complex"});
  if (field == "complex")
    text.reject_complex();
  const std::string symmetry = one_of({"general", "symmetric", "skew-symmetric", "hermitian"}, "general");
  if (field == "pattern" && format == "array")
    text.reject("an array cannot be a pattern. Correct the header.");
  return {object == "vector", format == "array", field == "pattern",
          symmetry == "general"          ? Symmetry::general
          : symmetry == "skew-symmetric" ? Symmetry::skew
                                         : Symmetry::symmetric};
}

/// Without comments; empty at the end of the file.
std::string_view next_data_line(MatrixText& text) {
  while (!text.at_end()) {
    const std::string_view line = text.next_line();
    if (const std::string_view data = trim(line.substr(0, line.find('%'))); !data.empty())
      return data;
  }
  return {};
}

void expect_end_of(const MatrixText& text, std::string_view line) {
  if (!trim(line).empty())
    text.reject("'{}' is more than the header allows for on this line.", excerpt(trim(line)));
}

void read_coordinates(MatrixText& text, const Banner& banner, std::int64_t n_entries) {
  for (std::int64_t k = 0; k < n_entries; ++k) {
    std::string_view line = next_data_line(text);
    if (line.empty())
      text.reject("the file ends after {} of its {} entries. It may have been cut short.", k, n_entries);
    const std::int64_t row = text.integer(take_word(line), "a row");
    const std::int64_t column = banner.is_vector ? 1 : text.integer(take_word(line), "a column");
    text.add_entry(row, column, banner.is_pattern ? 1 : text.number(take_word(line)));
    expect_end_of(text, line);
  }
}

/// Column after column; of a symmetric matrix from the diagonal down.
void read_array(MatrixText& text, Symmetry symmetry, std::int64_t n_rows, std::int64_t n_columns) {
  std::string_view line;
  for (std::int64_t j = 1; j <= n_columns; ++j)
    for (std::int64_t i = symmetry == Symmetry::general ? 1 : j + (symmetry == Symmetry::skew); i <= n_rows;
         ++i) {
      if (trim(line).empty())
        line = next_data_line(text);
      if (line.empty())
        text.reject("the file ends before entry ({}, {}). It may have been cut short.", i, j);
      if (const double value = text.number(take_word(line)); value != 0)
        text.add_entry(i, j, value);
    }
  expect_end_of(text, line);
}
} // namespace

std::optional<SparseMatrix> parse_matrix_market(MatrixText text) {
  std::string_view line;
  while (line.empty() && !text.at_end())
    line = trim(text.next_line());
  line.remove_prefix(std::min(line.find_first_not_of('%'), line.size()));
  if (fold(take_word(line)) != "matrixmarket")
    return {};
  const Banner banner = parse_banner(text, line);

  line = next_data_line(text);
  const std::int64_t n_rows = text.integer(take_word(line), "the number of rows");
  const std::int64_t n_columns =
      banner.is_vector ? 1 : text.integer(take_word(line), "the number of columns");
  const std::int64_t n_entries = banner.is_array ? 0 : text.integer(take_word(line), "the number of entries");
  expect_end_of(text, line);
  text.begin_matrix(n_rows, n_columns, banner.symmetry);
  if (banner.is_array)
    read_array(text, banner.symmetry, n_rows, n_columns);
  else
    read_coordinates(text, banner, n_entries);
  if (!next_data_line(text).empty())
    text.reject("the file has more entries than its size line declares. Correct that line.");
  return text.finish_matrix();
}

} // namespace alisio
