#include <alisio/input/matrix_file.h>

#include <alisio/base/memory.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>
#include <alisio/input/matrix_formats.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <iterator>
#include <limits>
#include <memory>

namespace alisio {
namespace {
constexpr std::string_view gzip_mark = "\x1f\x8b";

std::string decompress(std::string_view packed, const std::string& name) {
  z_stream stream = {};
  constexpr int gzip_window = MAX_WBITS + 16;
  if (inflateInit2(&stream, gzip_window) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closing(&stream, inflateEnd);
  constexpr std::size_t piece = 1 << 20;
  std::string text;
  for (bool more = true; more;) {
    const std::size_t done = text.size(), offered = std::min(packed.size(), piece);
    if (done + piece > text.capacity())
      require_memory(2.0 * (done + piece), "Unpacking " + name, "Check that it is the right file.");
    text.resize(done + piece);
    stream.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + done);
    stream.avail_out = piece;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError("{}: the gzip data is damaged or cut short. Copy or compress the file again.", name);
    packed.remove_prefix(offered - stream.avail_in);
    text.resize(done + piece - stream.avail_out);
    if (status == Z_STREAM_END) // several members may follow each other
      more = starts_with(packed, gzip_mark) && inflateReset(&stream) == Z_OK;
  }
  return text;
}

std::string read_unpacked(const std::filesystem::path& file) {
  std::string bytes = read_bytes(file);
  if (starts_with(bytes, gzip_mark))
    bytes = decompress(bytes, file.string());
  constexpr std::size_t tar_mark_place = 257;
  if (bytes.size() > 512 && bytes.compare(tar_mark_place, 5, "ustar") == 0)
    throw InputError("{} is a tar archive. Unpack it with 'tar -xf', and name the matrix file in it.",
                     file.string());
  return decode_text(std::move(bytes), file.string());
}

std::optional<SparseMatrix> parse_matrix(const MatrixText& text) {
  std::optional<SparseMatrix> matrix = parse_matrix_market(text);
  return matrix ? std::move(matrix) : parse_harwell_boeing(text);
}

Vector parse_list(MatrixText text) {
  Vector values;
  while (!text.at_end()) {
    std::string_view line = text.next_line();
    line = line.substr(0, line.find_first_of("%#"));
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line))
      values.push_back(text.number(word));
  }
  return values;
}
} // namespace

std::string_view MatrixText::next_line() {
  ++line_;
  return take_line(rest_);
}

void MatrixText::reject_complex() const {
  reject(
      "the matrix is complex, and Alisio solves real systems only. Write (A + iB) z = c as the real system "
      "[A -B; B A] of twice the size.");
}

std::int64_t MatrixText::integer(std::string_view word, const char* what) const {
  std::optional<std::int64_t> value = parse_integer(word);
  if (!value) // some programs write every number as a real one
    if (const std::optional<double> real = parse_number(word);
        real && *real == std::trunc(*real) && std::abs(*real) < 1e15)
      value = static_cast<std::int64_t>(*real);
  if (!value || *value < 0)
    reject("expected {}, a whole number that is not negative, but found '{}'.", what, excerpt(word));
  return *value;
}

double MatrixText::number(std::string_view word) const {
  const std::optional<double> value = parse_number(word);
  if (!value)
    reject("expected a finite number, such as -1.5e3, but found '{}'.", excerpt(word));
  return *value;
}

void MatrixText::begin_matrix(std::int64_t n_rows, std::int64_t n_columns, Symmetry symmetry) {
  constexpr std::int64_t most = std::numeric_limits<Index>::max() - 2;
  if (std::min(n_rows, n_columns) < 1 || std::max(n_rows, n_columns) > most)
    reject("the matrix has {} rows and {} columns, but each must be between 1 and {}.", n_rows, n_columns,
           most);
  if (symmetry != Symmetry::general && n_rows != n_columns)
    reject("the matrix is rectangular, {} by {}, so it cannot be symmetric. Correct the header.", n_rows,
           n_columns);
  constexpr double bytes_per_row = 100; // the few vectors of any solver
  require_memory(bytes_per_row * std::max(n_rows, n_columns),
                 fmt::format("{}, a matrix of {} by {},", name_, n_rows, n_columns), "Check its size line.");
  n_rows_ = static_cast<Index>(n_rows);
  n_columns_ = static_cast<Index>(n_columns);
  symmetry_ = symmetry;
}

void MatrixText::add_entry(std::int64_t row, std::int64_t column, double value) {
  if (row < 1 || row > n_rows_ || column < 1 || column > n_columns_)
    reject("entry ({}, {}) lies outside the matrix of {} by {}. Rows and columns count from 1.", row, column,
           n_rows_, n_columns_);
  entries_.push_back({static_cast<Index>(row - 1), static_cast<Index>(column - 1), value});
}

SparseMatrix MatrixText::finish_matrix() {
  SparseMatrix matrix = SparseMatrix::from_entries(n_rows_, n_columns_, entries_);
  if (symmetry_ != Symmetry::general) {
    for (std::size_t k = 0, n_stored = entries_.size(); k < n_stored; ++k) {
      const auto [i, j, value] = entries_[k];
      if (i == j)
        continue;
      if (value != 0 && matrix(j, i) != 0)
        throw InputError(
            "{0}: the header says that one triangle is stored, but the file has both entry ({1}, "
            "{2}) and entry ({2}, {1}). Declare it 'general', or remove one triangle.",
            name_, i + 1, j + 1);
      entries_.push_back({j, i, symmetry_ == Symmetry::skew ? -value : value});
    }
    matrix = SparseMatrix::from_entries(n_rows_, n_columns_, entries_);
  }
  if (!std::all_of(matrix.values.begin(), matrix.values.end(), [](double v) { return std::isfinite(v); }))
    throw InputError("{}: repeated entries add up to more than the largest number. Scale the matrix.", name_);
  return matrix;
}

SparseMatrix read_matrix(const std::filesystem::path& file) {
  const std::string text = read_unpacked(file);
  std::optional<SparseMatrix> matrix = parse_matrix({text, file.string()});
  if (!matrix)
    throw InputError(
        "{} is {} neither a Matrix Market nor a Harwell-Boeing file. The first begins with a line such "
        "as '%%MatrixMarket matrix coordinate real general'.",
        file.string(), trim(text).empty() ? "empty, and so" : "text, but");
  return std::move(*matrix);
}

Vector read_vector(const std::filesystem::path& file) {
  const std::string text = read_unpacked(file);
  const std::optional<SparseMatrix> matrix = parse_matrix({text, file.string()});
  if (!matrix)
    return parse_list({text, file.string()});
  if (matrix->n_rows() != 1 && matrix->n_columns != 1)
    throw InputError("{} holds a matrix of {} by {}, where a vector is needed. Keep one column.",
                     file.string(), matrix->n_rows(), matrix->n_columns);
  Vector values;
  (matrix->n_columns == 1 ? *matrix : matrix->transposed()).multiply({1}, values);
  return values;
}

std::string matrix_market_text(const SparseMatrix& matrix) {
  const SparseMatrix mirror = matrix.transposed();
  const bool symmetric = matrix.row_start == mirror.row_start && matrix.columns == mirror.columns &&
                         matrix.values == mirror.values;
  std::string entries;
  std::size_t n_entries = 0;
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i) && !(symmetric && matrix.columns[k] > i); ++k) {
      fmt::format_to(std::back_inserter(entries), "{} {} {}\n", i + 1, matrix.columns[k] + 1,
                     matrix.values[k]);
      ++n_entries;
    }
  return fmt::format("%%MatrixMarket matrix coordinate real {}\n{} {} {}\n",
                     symmetric ? "symmetric" : "general", matrix.n_rows(), matrix.n_columns, n_entries) +
         entries;
}

std::string matrix_market_text(const Vector& vector) {
  std::string text = fmt::format("%%MatrixMarket matrix array real general\n{} 1\n", vector.size());
  for (const double value : vector)
    fmt::format_to(std::back_inserter(text), "{}\n", value);
  return text;
}

} // namespace alisio
