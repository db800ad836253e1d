#pragma once

#include <alisio/base/error.h>
#include <alisio/sparse/sparse_matrix.h>

#include <optional>
#include <string>
#include <string_view>

// The parts of input/matrix_file.h.
namespace alisio {

/// A file's text, line by line, and the matrix that is being read from it.
class MatrixText {
public:
  enum class Symmetry { general, symmetric, skew };

  MatrixText(std::string_view text, std::string name) : rest_(text), name_(std::move(name)) {}

  bool at_end() const { return rest_.empty(); }
  std::string_view next_line();

  template <typename... Arguments>
  [[noreturn]] void reject(fmt::format_string<Arguments...> message, Arguments&&... arguments) const {
    throw InputError("{}, line {}: {}", name_, line_,
                     fmt::format(message, std::forward<Arguments>(arguments)...));
  }
  [[noreturn]] void reject_complex() const;

  /// `what` reads like `the number of rows`.
  std::int64_t integer(std::string_view word, const char* what) const;
  double number(std::string_view word) const;

  void begin_matrix(std::int64_t n_rows, std::int64_t n_columns, Symmetry symmetry);
  /// Counted from one.
  void add_entry(std::int64_t row, std::int64_t column, double value);
  SparseMatrix finish_matrix();

private:
  std::string_view rest_;
  std::string name_;
  std::int64_t line_ = 0;
  Index n_rows_ = 0, n_columns_ = 0;
  Symmetry symmetry_ = Symmetry::general;
  std::vector<MatrixEntry> entries_;
};

/// Nothing if the text does not begin like such a file.
std::optional<SparseMatrix> parse_matrix_market(MatrixText text);
std::optional<SparseMatrix> parse_harwell_boeing(MatrixText text);

} // namespace alisio
