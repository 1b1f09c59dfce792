// The calculators, and through them the CSV reader.
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "tests/support/reference.h"
#include "tools/calculators/tbs_calculator.h"
#include "tools/calculators/tpmi_calculator.h"

namespace nrsched::tools {
namespace {

constexpr char kTbs[] = "";  // In place of a metric.

// What the calculator prints, or its error with the path as FILE.
std::string CalculateFile(const std::string& path, const std::string& metric) {
  std::ostringstream out;
  const absl::Status status =
      metric.empty() ? RunTbsCalculator(path, out) : RunTpmiCalculator(path, metric, out);
  return out.str() + absl::StrReplaceAll(status.message(), {{path, "FILE"}});
}

std::string Calculate(const std::string& bytes, const std::string& metric = kTbs) {
  const std::string path = testing::TempDir() + "/calculator.csv";
  std::ofstream(path, std::ios::binary) << bytes;
  return CalculateFile(path, metric);
}

std::string Edit(const std::string& text, const char* from, const char* to) {
  return absl::StrReplaceAll(text, {{from, to}});
}

std::string Widen(const std::string& text, size_t before, size_t after) {
  std::string wide;
  for (const char c : text) wide += std::string(before, 0) + c + std::string(after, 0);
  return wide;
}

const std::string kTbsHeader =
    "n_prb,n_symbols,n_dmrs_re_per_prb,n_oh_per_prb,qm,r_x1024,layers,scaling";
// N_info is 65,048.4 and 82.8: steps 4 and 3 give 64,552 and 80.
const std::string kGrants = kTbsHeader + "\n215,11,17,0,2,449,3,1\n6,12,6,0,2,102.4,1,0.5\n";
const std::string kSizes =
    kTbsHeader + ",tbs_bits\n215,11,17,0,2,449,3,1,64552\n6,12,6,0,2,102.4,1,0.5,80\n";

const std::string kTpmiHeader = "rx_ports,tx_ports,codebook_subset,noise_variance,h_re,h_im,layers";
// TPMI 4 adds both ports in phase: an SINR of 2 / 0.02.
const std::string kChannel = kTpmiHeader + "\n1,2,fullyAndPartialAndNonCoherent,0.02,1 0,0 -1,1\n";

TEST(Calculators, SizeABlockOverSeveralSlots) {
  const std::string header = kTbsHeader + ",tboms_slots";
  // N_info is 4 * 144 * 2 * 2 * 120 / 1024 = 270, which step 3 makes 264 and then the table's 272.
  EXPECT_EQ(Calculate(header + "\n2,14,24,0,2,120,1,1,4\n"),
            header + ",tbs_bits\n2,14,24,0,2,120,1,1,4,272\n");
  EXPECT_NE(Calculate(header + "\n2,14,24,0,2,120,2,1,4\n").find("1, with tboms_slots above 1"),
            std::string::npos);
  EXPECT_NE(Calculate(header + "\n2,14,24,0,2,120,1,1,3\n").find("tboms_slots"), std::string::npos);
}

TEST(Calculators, ReadFilesHoweverTheyWereSaved) {
  const std::string semicolons = Edit(kGrants, ",", ";");
  for (const std::string& file : {
           kGrants,
           "\xef\xbb\xbf" + Edit(kGrants, "\n", "\r\n") + "\x1a",
           Edit(kGrants, "\n", "\r"),
           kGrants.substr(0, kGrants.size() - 1),
           "\xff\xfe" + Widen(Edit(kGrants, ",", "\t"), 0, 1),
           "\xfe\xff" + Widen(kGrants, 1, 0),
           Widen(kGrants, 0, 1),
           Widen("\xff", 0, 0) + Widen("\xfe", 0, 2) + Widen(kGrants, 0, 3),
           "sep=;\n" + Edit(semicolons, ".", ","),
           semicolons,
           Edit(kGrants, ",", " | "),
           "A \"title, caf\xe9\n\n" + Edit(kGrants, "\n", ",,\n,,,\n# a note, \"too\n"),
           Edit(Edit(kGrants, "n_prb", "\"N PRB\""), "qm", "Qm\u00a0"),
           Edit(Edit(Edit(kGrants, "102.4", " \"102,4\""), "449", "=\"449\""), "215", "'215"),
           Edit(kGrants, "\n6", ("\n\xef\xbb\xbf" + kTbsHeader + "\n6").c_str()),
           Edit(kGrants, "scaling", "scaling,TBS bits"),
           Edit(kSizes, "64552", "stale"),
       }) {
    EXPECT_EQ(Calculate(file), kSizes) << file;
  }
  EXPECT_EQ(Calculate(kTbsHeader), kTbsHeader + ",tbs_bits\n");
  EXPECT_EQ(
      Calculate("note," + kTbsHeader + "\n\"#1, \"\"a\"\"\nb\",2.15E+2,11.0,17,0,2,449,3,1\n"),
      "note," + kTbsHeader + ",tbs_bits\n\"#1, \"\"a\"\"\nb\",2.15E+2,11.0,17,0,2,449,3,1,64552\n");

  const std::string answer =
      Edit(Edit(kChannel, "layers", "layers,tpmi,sinr_db"), ",1\n", ",1,4,20.0000\n");
  for (const std::string& file :
       {kChannel, Edit(Edit(kChannel, ",", ";"), ".", ","),
        Edit(kChannel, "0 -1", "\"[0, \u22121]\""), Edit(kChannel, "fullyAnd", "FULLY_AND_")}) {
    EXPECT_EQ(Calculate(file, "capacity"), answer) << file;
  }
}

TEST(Calculators, TpmiTakesAnyScaleAndEitherMetric) {
  EXPECT_TRUE(Calculate(Edit(kChannel, "0.02,1 0,0 -1", "2e-62,1e-30 0,0 -1e-30"), "capacity")
                  .ends_with(",4,20.0000\n"));
  // Layers with SINRs of 99 and 0: a mean of 49.5, or the capacity of two layers at 9.
  const std::string uneven = kTpmiHeader + "\n2,2,nonCoherent,0.5,7 0 0 0,7.0710678 0 0 0,2\n";
  EXPECT_TRUE(Calculate(uneven, "mean_sinr").ends_with(",0,16.9461\n"));
  EXPECT_TRUE(Calculate(uneven, "capacity").ends_with(",0,9.5424\n"));
}

TEST(Calculators, TpmiTakesEightPorts) {
  // Ports 2, 3, 6 and 7 arrive as (1, 1, -1, -1). Codebook 2 adds all four in phase, at 1/8 of the
  // power each, for an SINR of 16 / 8 / 0.02; codebook 3 adds two, and codebook 4 uses one.
  const auto best = [](const std::string& codebook) {
    const std::string printed =
        Calculate(kTpmiHeader + "\n1,8," + codebook + ",0.02,0 0 1 1 0 0 -1 -1,0 0 0 0 0 0 0 0,1\n",
                  "capacity");
    return printed.substr(printed.rfind(" 0,1,") + 5);
  };
  EXPECT_EQ(best("ng2"), "18,20.0000\n");
  EXPECT_EQ(best("codebook2"), "18,20.0000\n");
  EXPECT_EQ(best("codebook3"), "9,13.9794\n");
  EXPECT_EQ(best("ng8"), "2,7.9588\n");
}

TEST(Calculators, NameTheFaultAndPrintNothing) {
  const auto tbs = [](const char* from, const char* to) {
    return Calculate(Edit(kGrants, from, to));
  };
  const auto tpmi = [](const char* from, const char* to) {
    return Calculate(Edit(kChannel, from, to), "capacity");
  };
  const std::pair<std::string, std::string> cases[] = {
      {tbs("215", "276"),
       "FILE: line 2: column n_prb is \"276\"; expected a whole number from 1 to 275"},
      {tbs("215", "21.5"), "FILE: line 2: column n_prb is \"21.5\""},
      {tbs("215", "\"2\n15\""), "FILE: line 2: column n_prb is \"2\\n15\""},
      {tbs("215", "0x10"), "FILE: line 2: column n_prb is \"0x10\""},
      {tbs("\n6,", "\n\n,"), "FILE: line 4: column n_prb is empty"},
      {tbs(",0.5", ""), "FILE: line 3: column scaling is empty; expected one of 1, 0.5, 0.25"},
      {tbs(",2,449", ",3,449"),
       "FILE: line 2: column qm is \"3\"; expected one of 1, 2, 4, 6, 8, 10"},
      {tbs("449", "1024"),
       "FILE: line 2: column r_x1024 is \"1024\"; expected a number above 0 and below 1024"},
      {tbs("449", "nan"), "FILE: line 2: column r_x1024 is \"nan\""},
      {tbs("449", "\"1,000\""),
       "FILE: line 2: column r_x1024 is \"1,000\"; expected a number that reads only one way"},
      {tbs(",17,", ",132,"),
       "FILE: line 2: column n_dmrs_re_per_prb is \"132\"; expected less than"},
      {tbs("102.4", "102,4"), "FILE: line 3: 9 cells under a header of 8"},
      {tbs("449", "\"449"), "FILE: line 2: a quote is not closed"},
      {tbs("qm,", "order,"), "FILE: line 1: the header lacks qm"},
      {tbs("qm,", "qm,QM,"), "FILE: line 1: the header has the column qm more than once"},
      {Calculate(""), "FILE: line 1: expected a header with n_prb, n_symbols"},
      {Calculate("PK\3\4"), "FILE: this is a workbook"},
      {Calculate(Widen("abc", 0, 2)), "FILE: this is not a text file"},
      {Calculate("\xff\xfe" + Widen("a\n", 0, 1) + "b"), "FILE: line 2 is not valid UTF-16LE"},
      {CalculateFile(testing::TempDir() + "/absent.csv", kTbs), "FILE: No such file"},
      {CalculateFile(testing::TempDir(), kTbs), "FILE: Is a directory"},
      {tpmi("1 0,", "1,"), "FILE: line 2: column h_re is \"1\"; expected 2 numbers, not 1"},
      {tpmi("0 -1", "0 inf"), "FILE: line 2: column h_im is \"0 inf\"; expected finite numbers"},
      {tpmi("0.02", "0"),
       "FILE: line 2: column noise_variance is \"0\"; expected a number above 0"},
      {tpmi("0.02", "1e-12"),
       "FILE: line 2: column noise_variance is \"1e-12\"; expected a value at most 90 dB"},
      {tpmi("fully", "partly"), "FILE: line 2: column codebook_subset is \"partly"},
      {tpmi("-1,1", "-1,3"),
       "FILE: line 2: column layers is \"3\"; expected a whole number from 1 to 2"},
      {tpmi("1,2,", "1,3,"), "FILE: line 2: column tx_ports is \"3\"; expected one of 1, 2, 4, 8"},
      {tpmi("1,2,", "1,8,"),
       "FILE: line 2: column codebook_subset is \"fullyAndPartialAndNonCoherent\"; expected one of "
       "ng1n4n1, ng1n2n2, ng2"},
      {tpmi("fullyAndPartialAndNonCoherent", "ng2"),
       "FILE: line 2: column codebook_subset is \"ng2\"; expected one of nonCoherent"},
      {Calculate(kChannel, "best"), "--metric is \"best\"; expected capacity or mean_sinr"},
  };
  for (const auto& [printed, start] : cases)
    EXPECT_EQ(printed.substr(0, start.size()), start) << printed;
}

// The results are the last columns; they are cut from the input.
void ExpectReferenceResults(const std::string& name, const std::string& metric,
                            const std::vector<std::string>& results) {
  std::ifstream file(test::ReferencePath(name));
  std::string input;
  for (std::string line; std::getline(file, line); input += line + "\n") {
    for (size_t i = 0; i < results.size(); ++i) line.erase(line.rfind(','));
  }
  const std::vector<test::ReferenceRow> rows = test::ReadReference(name);
  const std::vector<std::string> lines =
      absl::StrSplit(Calculate(input, metric), '\n', absl::SkipEmpty());
  ASSERT_EQ(lines.size(), rows.size() + 1) << lines[0];
  for (size_t i = 0; i < rows.size(); ++i) {
    const std::vector<std::string> cells = absl::StrSplit(lines[i + 1], ',');
    for (size_t r = 0; r < results.size(); ++r) {
      EXPECT_NEAR(std::stod(cells[cells.size() - results.size() + r]), rows[i].Double(results[r]),
                  1e-3)
          << name << ":" << rows[i].line();
    }
  }
}

TEST(Calculators, ReproduceEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const std::string source : {"3gpp_38101_1", "ocudu_matlab", "ocudu_ulsch", "sionna"}) {
    ExpectReferenceResults("tbs_" + source + ".csv", kTbs, {"tbs_bits"});
  }
  ExpectReferenceResults("pusch_tpmi_select.csv", "mean_sinr", {"tpmi", "sinr_db"});
}

}  // namespace
}  // namespace nrsched::tools
