// Reads the known-answer files, which lie outside the repository in $NRSCHED_SHARED_DIR/reference.
//
//   TEST(Tbs, MatchesReference) {
//     if (!HaveReference()) GTEST_SKIP() << kNoReference;
//     for (const ReferenceRow& row : ReadReference("tbs_sionna.csv")) Use(row.Int("n_prb"));
//   }
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace nrsched::test {

inline constexpr char kNoReference[] = "skipped: NRSCHED_SHARED_DIR has no reference data";

// One line of a file. Asking for a missing column or a malformed number fails the running test.
class ReferenceRow {
 public:
  ReferenceRow(int line, std::map<std::string, std::string> cells)
      : line_(line), cells_(std::move(cells)) {}

  int line() const { return line_; }
  bool Empty(const std::string& column) const { return Text(column).empty(); }
  std::string Text(const std::string& column) const;
  int Int(const std::string& column) const;
  int IntOr(const std::string& column, int if_empty) const;
  double Double(const std::string& column) const;

  // Cells that hold a list, separated by spaces.
  std::vector<std::string> Words(const std::string& column) const;
  std::vector<int> Ints(const std::string& column) const;
  std::vector<double> Doubles(const std::string& column) const;

 private:
  int line_;
  std::map<std::string, std::string> cells_;
};

bool HaveReference();

// `name` is relative to the reference folder.
std::string ReferencePath(const std::string& name);

// Fails the running test if the file is missing or has no rows.
std::vector<ReferenceRow> ReadReference(const std::string& name);

}  // namespace nrsched::test
