#pragma once

#include <alisio/base/types.h>

#include <optional>
#include <string>
#include <string_view>

/// The syntax beneath Table: rows, cells and numbers as spreadsheets write them.
namespace alisio {

struct CsvRow {
  Index line = 0;
  /// Starts with `#`, which the first cell omits.
  bool is_comment = false;
  /// Trimmed and unquoted, without the empty ones at the end.
  std::vector<std::string> cells;
};

/// The first `most_rows` rows that are not empty. A space as the separator stands for any run of blanks.
std::vector<CsvRow> split_rows(std::string_view text, char separator, Index most_rows);

struct CellNumber {
  double value = 0;
  /// A point, a comma, or 0 if there is none.
  char decimal_mark = 0;
  /// As in `1,500` and `12.345`, the mark could also separate thousands.
  bool is_doubtful = false;
};

/// Reads `1.5`, `1,5`, `1 234,5`, `1.234,5` or `1,234.5`.
std::optional<CellNumber> parse_cell_number(std::string_view text);

} // namespace alisio
