#pragma once

#include <alisio/sparse/sparse_matrix.h>

#include <filesystem>
#include <string>

// Real matrices in files. A fault of the file is an InputError that names its line.
namespace alisio {

/// Matrix Market or Harwell-Boeing, told apart by the contents, plain or compressed with gzip. A symmetric
/// matrix gets both triangles, repeated entries are added, and a pattern has the value one.
SparseMatrix read_matrix(const std::filesystem::path& file);

/// A matrix file with one column or one row, or else a plain list of numbers.
Vector read_vector(const std::filesystem::path& file);

/// Matrix Market files that read back exactly. Of a symmetric matrix one triangle is written.
std::string matrix_market_text(const SparseMatrix& matrix);
std::string matrix_market_text(const Vector& vector);

} // namespace alisio
