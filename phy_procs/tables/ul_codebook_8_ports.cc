#include "phy_procs/tables/ul_codebook_8_ports.h"

#include <bit>
#include <cstddef>
#include <span>
#include <string_view>

namespace nrsched::phy {
namespace {

// A matrix is written as a word for each column of W': + is 1, - is -1, j is j and i is -j.
// clang-format off
constexpr std::string_view kCodebook1N4N1[] = {
    // Table 6.3.1.5-9
    "++++++++", "++++jjjj", "++++----", "++++iiii", "+j-i+j-i", "+j-ij-i+", "+j-i-i+j", "+j-ii+j-",
    "+-+-+-+-", "+-+-jiji", "+-+--+-+", "+-+-ijij", "+i-j+i-j", "+i-jj+i-", "+i-j-j+i", "+i-ji-j+",
    // Table 6.3.1.5-10
    "++++++++ ++++----", "++++jjjj ++++iiii", "++++++++ +j-i-i+j", "++++jjjj +j-ii+j-",
    "++++++++ +-+--+-+", "++++jjjj +-+-ijij", "++++++++ +i-j-j+i", "++++jjjj +i-ji-j+",
    "+j-i+j-i +j-i-i+j", "+j-ij-i+ +j-ii+j-", "+j-i+j-i +-+--+-+", "+j-ij-i+ +-+-ijij",
    "+j-i+j-i +i-j-j+i", "+j-ij-i+ +i-ji-j+", "+j-i+j-i ++++----", "+j-ij-i+ ++++iiii",
    "+-+-+-+- +-+--+-+", "+-+-jiji +-+-ijij", "+-+-+-+- +i-j-j+i", "+-+-jiji +i-ji-j+",
    "+-+-+-+- ++++----", "+-+-jiji ++++iiii", "+-+-+-+- +j-i-i+j", "+-+-jiji +j-ii+j-",
    "+i-j+i-j +i-j-j+i", "+i-jj+i- +i-ji-j+", "+i-j+i-j ++++----", "+i-jj+i- ++++iiii",
    "+i-j+i-j +j-i-i+j", "+i-jj+i- +j-ii+j-", "+i-j+i-j +-+--+-+", "+i-jj+i- +-+-ijij",
    // Table 6.3.1.5-11
    "++++++++ +j-i+j-i ++++----", "++++jjjj +j-ij-i+ ++++iiii",
    "++++++++ +-+-+-+- ++++----", "++++jjjj +-+-jiji ++++iiii",
    "++++++++ +i-j+i-j ++++----", "++++jjjj +i-jj+i- ++++iiii",
    "+j-i+j-i +-+-+-+- +j-i-i+j", "+j-ij-i+ +-+-jiji +j-ii+j-",
    "+j-i+j-i +i-j+i-j +j-i-i+j", "+j-ij-i+ +i-jj+i- +j-ii+j-",
    "+j-i+j-i ++++++++ +j-i-i+j", "+j-ij-i+ ++++jjjj +j-ii+j-",
    "+-+-+-+- +i-j+i-j +-+--+-+", "+-+-jiji +i-jj+i- +-+-ijij",
    "+-+-+-+- ++++++++ +-+--+-+", "+-+-jiji ++++jjjj +-+-ijij",
    "+-+-+-+- +j-i+j-i +-+--+-+", "+-+-jiji +j-ij-i+ +-+-ijij",
    "+i-j+i-j ++++++++ +i-j-j+i", "+i-jj+i- ++++jjjj +i-ji-j+",
    "+i-j+i-j +j-i+j-i +i-j-j+i", "+i-jj+i- +j-ij-i+ +i-ji-j+",
    "+i-j+i-j +-+-+-+- +i-j-j+i", "+i-jj+i- +-+-jiji +i-ji-j+",
    // Table 6.3.1.5-12
    "++++++++ +j-i+j-i ++++---- +j-i-i+j", "++++jjjj +j-ij-i+ ++++iiii +j-ii+j-",
    "++++++++ +-+-+-+- ++++---- +-+--+-+", "++++jjjj +-+-jiji ++++iiii +-+-ijij",
    "++++++++ +i-j+i-j ++++---- +i-j-j+i", "++++jjjj +i-jj+i- ++++iiii +i-ji-j+",
    "+j-i+j-i +-+-+-+- +j-i-i+j +-+--+-+", "+j-ij-i+ +-+-jiji +j-ii+j- +-+-ijij",
    "+j-i+j-i +i-j+i-j +j-i-i+j +i-j-j+i", "+j-ij-i+ +i-jj+i- +j-ii+j- +i-ji-j+",
    "+j-i+j-i ++++++++ +j-i-i+j ++++----", "+j-ij-i+ ++++jjjj +j-ii+j- ++++iiii",
    "+-+-+-+- +i-j+i-j +-+--+-+ +i-j-j+i", "+-+-jiji +i-jj+i- +-+-ijij +i-ji-j+",
    "+-+-+-+- ++++++++ +-+--+-+ ++++----", "+-+-jiji ++++jjjj +-+-ijij ++++iiii",
    "+-+-+-+- +j-i+j-i +-+--+-+ +j-i-i+j", "+-+-jiji +j-ij-i+ +-+-ijij +j-ii+j-",
    "+i-j+i-j ++++++++ +i-j-j+i ++++----", "+i-jj+i- ++++jjjj +i-ji-j+ ++++iiii",
    "+i-j+i-j +j-i+j-i +i-j-j+i +j-i-i+j", "+i-jj+i- +j-ij-i+ +i-ji-j+ +j-ii+j-",
    "+i-j+i-j +-+-+-+- +i-j-j+i +-+--+-+", "+i-jj+i- +-+-jiji +i-ji-j+ +-+-ijij",
    // Table 6.3.1.5-13
    "++++++++ ++++---- +j-i+j-i +j-i-i+j +-+-+-+-", "++++jjjj ++++iiii +j-i+j-i +j-i-i+j +-+-+-+-",
    "+j-i+j-i +j-i-i+j +-+-+-+- +-+--+-+ +i-j+i-j", "+j-ij-i+ +j-ii+j- +-+-+-+- +-+--+-+ +i-j+i-j",
    "+-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i ++++++++", "+-+-jiji +-+-ijij +i-j+i-j +i-j-j+i ++++++++",
    "+i-j+i-j +i-j-j+i ++++++++ ++++---- +j-i+j-i", "+i-jj+i- +i-ji-j+ ++++++++ ++++---- +j-i+j-i",
    // Table 6.3.1.5-14
    "++++++++ ++++---- +j-i+j-i +j-i-i+j +-+-+-+- +-+--+-+",
    "++++jjjj ++++iiii +j-ij-i+ +j-ii+j- +-+-+-+- +-+--+-+",
    "+j-i+j-i +j-i-i+j +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i",
    "+j-ij-i+ +j-ii+j- +-+-jiji +-+-ijij +i-j+i-j +i-j-j+i",
    "+-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i ++++++++ ++++----",
    "+-+-jiji +-+-ijij +i-jj+i- +i-ji-j+ ++++++++ ++++----",
    "+i-j+i-j +i-j-j+i ++++++++ ++++---- +j-i+j-i +j-i-i+j",
    "+i-jj+i- +i-ji-j+ ++++jjjj ++++iiii +j-i+j-i +j-i-i+j",
    // Table 6.3.1.5-15
    "++++++++ ++++---- +j-i+j-i +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i",
    "++++jjjj ++++iiii +j-ij-i+ +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i",
    "+j-i+j-i +j-i-i+j +-+-+-+- +i-j+i-j +i-j-j+i ++++++++ ++++----",
    "+j-ij-i+ +j-ii+j- +-+-jiji +i-j+i-j +i-j-j+i ++++++++ ++++----",
    // Table 6.3.1.5-16
    "++++++++ ++++---- +j-i+j-i +j-i-i+j +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i",
    "++++jjjj ++++iiii +j-ij-i+ +j-ii+j- +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i",
    "+j-i+j-i +j-i-i+j +-+-+-+- +-+--+-+ +i-j+i-j +i-j-j+i ++++++++ ++++----",
    "+j-ij-i+ +j-ii+j- +-+-jiji +-+-ijij +i-j+i-j +i-j-j+i ++++++++ ++++----",
};
constexpr std::string_view kCodebook1N2N2[] = {
    // Table 6.3.1.5-17
    "++++++++", "++++jjjj", "++++----", "++++iiii", "+-+-+-+-", "+-+-jiji", "+-+--+-+", "+-+-ijij",
    "++--++--", "++--jjii", "++----++", "++--iijj", "+--++--+", "+--+jiij", "+--+-++-", "+--+ijji",
    // Table 6.3.1.5-18
    "++++++++ ++++----", "++++jjjj ++++iiii", "++++++++ ++----++", "++++jjjj ++--iijj",
    "++++++++ +-+--+-+", "++++jjjj +-+-ijij", "++++++++ +--+-++-", "++++jjjj +--+ijji",
    "+-+-+-+- +-+--+-+", "+-+-jiji +-+-ijij", "+-+-+-+- +--+-++-", "+-+-jiji +--+ijji",
    "+-+-+-+- ++++----", "+-+-jiji ++++iiii", "+-+-+-+- ++----++", "+-+-jiji ++--iijj",
    "++--++-- ++----++", "++--jjii ++--iijj", "++--++-- ++++----", "++--jjii ++++iiii",
    "++--++-- +--+-++-", "++--jjii +--+ijji", "++--++-- +-+--+-+", "++--jjii +-+-ijij",
    "+--++--+ +--+-++-", "+--+jiij +--+ijji", "+--++--+ +-+--+-+", "+--+jiij +-+-ijij",
    "+--++--+ ++----++", "+--+jiij ++--iijj", "+--++--+ ++++----", "+--+jiij ++++iiii",
    // Table 6.3.1.5-19
    "++++++++ ++--++-- ++++----", "++++jjjj ++--jjii ++++iiii",
    "++++++++ +-+-+-+- ++++----", "++++jjjj +-+-jiji ++++iiii",
    "++++++++ +--++--+ ++++----", "++++jjjj +--+jiij ++++iiii",
    "+-+-+-+- +--++--+ +-+--+-+", "+-+-jiji +--+jiij +-+-ijij",
    "+-+-+-+- ++++++++ +-+--+-+", "+-+-jiji ++++jjjj +-+-ijij",
    "+-+-+-+- ++--++-- +-+--+-+", "+-+-jiji ++--jjii +-+-ijij",
    "++--++-- ++++++++ ++----++", "++--jjii ++++jjjj ++--iijj",
    "++--++-- +--++--+ ++----++", "++--jjii +--+jiij ++--iijj",
    "++--++-- +-+-+-+- ++----++", "++--jjii +-+-jiji ++--iijj",
    "+--++--+ +-+-+-+- +--+-++-", "+--+jiij +-+-jiji +--+ijji",
    "+--++--+ ++--++-- +--+-++-", "+--+jiij ++--jjii +--+ijji",
    "+--++--+ ++++++++ +--+-++-", "+--+jiij ++++jjjj +--+ijji",
    // Table 6.3.1.5-20
    "++++++++ ++--++-- ++++---- ++----++", "++++jjjj ++--jjii ++++iiii ++--iijj",
    "++++++++ +-+-+-+- ++++---- +-+--+-+", "++++jjjj +-+-jiji ++++iiii +-+-ijij",
    "++++++++ +--++--+ ++++---- +--+-++-", "++++jjjj +--+jiij ++++iiii +--+ijji",
    "+-+-+-+- +--++--+ +-+--+-+ +--+-++-", "+-+-jiji +--+jiij +-+-ijij +--+ijji",
    "+-+-+-+- ++++++++ +-+--+-+ ++++----", "+-+-jiji ++++jjjj +-+-ijij ++++iiii",
    "+-+-+-+- ++--++-- +-+--+-+ ++----++", "+-+-jiji ++--jjii +-+-ijij ++--iijj",
    "++--++-- ++++++++ ++----++ ++++----", "++--jjii ++++jjjj ++--iijj ++++iiii",
    "++--++-- +--++--+ ++----++ +--+-++-", "++--jjii +--+jiij ++--iijj +--+ijji",
    "++--++-- +-+-+-+- ++----++ +-+--+-+", "++--jjii +-+-jiji ++--iijj +-+-ijij",
    "+--++--+ +-+-+-+- +--+-++- +-+--+-+", "+--+jiij +-+-jiji +--+ijji +-+-ijij",
    "+--++--+ ++--++-- +--+-++- ++----++", "+--+jiij ++--jjii +--+ijji ++--iijj",
    "+--++--+ ++++++++ +--+-++- ++++----", "+--+jiij ++++jjjj +--+ijji ++++iiii",
    // Table 6.3.1.5-21
    "++++++++ ++++---- ++--++-- ++----++ +--++--+", "++++jjjj ++++iiii ++--++-- ++----++ +--++--+",
    "+-+-+-+- +-+--+-+ +--++--+ +--+-++- ++--++--", "+-+-jiji +-+-ijij +--++--+ +--+-++- ++--++--",
    "++--++-- ++----++ ++++++++ ++++---- +-+-+-+-", "++--jjii ++--iijj ++++++++ ++++---- +-+-+-+-",
    "+--++--+ +--+-++- +-+-+-+- +-+--+-+ ++++++++", "+--+jiij +--+ijji +-+-+-+- +-+--+-+ ++++++++",
    // Table 6.3.1.5-22
    "++++++++ ++++---- ++--++-- ++----++ +--++--+ +--+-++-",
    "++++jjjj ++++iiii ++--jjii ++--iijj +--++--+ +--+-++-",
    "+-+-+-+- +-+--+-+ +--++--+ +--+-++- ++--++-- ++----++",
    "+-+-jiji +-+-ijij +--+jiij +--+ijji ++--++-- ++----++",
    "++--++-- ++----++ ++++++++ ++++---- +-+-+-+- +-+--+-+",
    "++--jjii ++--iijj ++++jjjj ++++iiii +-+-+-+- +-+--+-+",
    "+--++--+ +--+-++- +-+-+-+- +-+--+-+ ++++++++ ++++----",
    "+--+jiij +--+ijji +-+-jiji +-+-ijij ++++++++ ++++----",
    // Table 6.3.1.5-23
    "++++++++ ++++---- ++--++-- +-+-+-+- +-+--+-+ +--++--+ +--+-++-",
    "++++jjjj ++++iiii ++--jjii +-+-+-+- +-+--+-+ +--++--+ +--+-++-",
    "+-+-+-+- +-+--+-+ +--++--+ ++++++++ ++++---- ++--++-- ++----++",
    "+-+-jiji +-+-ijij +--+jiij ++++++++ ++++---- ++--++-- ++----++",
    "++--++-- ++----++ ++++++++ +--++--+ +--+-++- +-+-+-+- +-+--+-+",
    "++--jjii ++--iijj ++++jjjj +--++--+ +--+-++- +-+-+-+- +-+--+-+",
    "+--++--+ +--+-++- +-+-+-+- ++--++-- ++----++ ++++++++ ++++----",
    "+--+jiij +--+ijji +-+-jiji ++--++-- ++----++ ++++++++ ++++----",
    // Table 6.3.1.5-24
    "++++++++ ++++---- ++--++-- ++----++ +-+-+-+- +-+--+-+ +--++--+ +--+-++-",
    "++++jjjj ++++iiii ++--jjii ++--iijj +-+-+-+- +-+--+-+ +--++--+ +--+-++-",
    "+-+-+-+- +-+--+-+ +--++--+ +--+-++- ++++++++ ++++---- ++--++-- ++----++",
    "+-+-jiji +-+-ijij +--+jiij +--+ijji ++++++++ ++++---- ++--++-- ++----++",
    "++--++-- ++----++ ++++++++ ++++---- +--++--+ +--+-++- +-+-+-+- +-+--+-+",
    "++--jjii ++--iijj ++++jjjj ++++iiii +--++--+ +--+-++- +-+-+-+- +-+--+-+",
    "+--++--+ +--+-++- +-+-+-+- +-+--+-+ ++--++-- ++----++ ++++++++ ++++----",
    "+--+jiij +--+ijji +-+-jiji +-+-ijij ++--++-- ++----++ ++++++++ ++++----",
};

// The matrices of fullpowerMode1, by layers: Tables 6.3.1.5-29, -39 to -41 and -47.
constexpr std::string_view kCodebook2And3Mode1[] = {
    "++++++++", "++++0000 0000++++", "++++0000 0000++00 000000++"};
constexpr std::string_view kCodebook4Mode1[] = {
    "++++++++", "++00++00 00++00++", "++00++00 00+000+0 000+000+",
    "+000+000 0+000+00 00+000+0 000+000+"};

// A word for each row of a table, with the layers of each port group. Within a row, the TPMI counts
// through the groups' submatrices, the last group's fastest.
// Tables 6.3.1.5-29 to -36
constexpr std::string_view kCodebook2Rows[] = {
    "10 01", "20 02 11", "30 03 12 21", "40 04 22", "23", "33", "34", "44"};
// Tables 6.3.1.5-39 to -46
constexpr std::string_view kCodebook3Rows[] = {
    "1000 0100 0010 0001",
    "2000 0200 0020 0002 1100 1010 1001 0110 0101 0011",
    "2100 2010 2001 0210 0201 0021 1110 1101 1011 0111",
    "1111 2200 2020 2002 0220 0202 0022",
    "2021 0221 1121",
    "2220 2022 2121",
    "2122",
    "2222"};
// clang-format on

// Table 6.3.1.5-8, by CodebookTypeUl.
constexpr uint8_t kPortOfRow[5][8] = {{0, 1, 2, 3, 4, 5, 6, 7},
                                      {0, 1, 2, 3, 4, 5, 6, 7},
                                      {0, 1, 4, 5, 2, 3, 6, 7},
                                      {0, 4, 1, 5, 2, 6, 3, 7},
                                      {0, 1, 2, 3, 4, 5, 6, 7}};

// Table 6.3.1.5-47: L by TPMI.
constexpr std::array<uint8_t, 255> kCodebook4Ports = [] {
  std::array<uint8_t, 255> ports{};
  size_t tpmi = 0;
  for (int layers = 1; layers <= 8; ++layers) {
    for (unsigned l = 1; l < 256; ++l) {
      if (std::popcount(l) == layers) ports[tpmi++] = static_cast<uint8_t>(l);
    }
  }
  return ports;
}();

void SpellMatrix(std::string_view columns, int norm, const uint8_t* port_of_row, UlMatrix& w) {
  for (int layer = 0; layer < w.layers; ++layer) {
    w.norm[layer] = static_cast<uint8_t>(norm);
    for (int row = 0; row < 8; ++row) {
      const size_t place = std::string_view("i-0+j").find(columns[9 * layer + row]);
      w.entries[port_of_row[row]][layer] = static_cast<int8_t>(static_cast<int>(place) - 2);
    }
  }
}

// Tables 6.3.1.5-25 to -28, -37 and -38 repeat the fully coherent matrices of 4 and 2 ports.
std::span<const UlPrecoder> Submatrices(int ports, int layers) {
  const CodebookSubset below =
      ports == 4 ? CodebookSubset::kPartialAndNonCoherent : CodebookSubset::kNonCoherent;
  return UlPrecoders(ports, layers, false).subspan(NumUlPrecoders(ports, layers, below));
}

void JoinSubmatrices(std::string_view rows, int groups, int tpmi, const uint8_t* port_of_row,
                     UlMatrix& w) {
  const int ports = 8 / groups;
  for (;; rows.remove_prefix(groups + 1)) {
    int count = 1;
    for (const char layers : rows.substr(0, groups)) {
      if (layers != '0') count *= static_cast<int>(Submatrices(ports, layers - '0').size());
    }
    if (tpmi < count) break;
    tpmi -= count;
  }
  int first_layer = w.layers;
  for (int group = groups - 1; group >= 0; --group) {
    const int layers = rows[group] - '0';
    if (layers == 0) continue;
    const std::span<const UlPrecoder> choices = Submatrices(ports, layers);
    const UlPrecoder& part = choices[tpmi % choices.size()];
    tpmi /= static_cast<int>(choices.size());
    first_layer -= layers;
    for (int layer = 0; layer < layers; ++layer) {
      w.norm[first_layer + layer] = static_cast<uint8_t>(part.norm * groups);
      for (int row = 0; row < ports; ++row) {
        w.entries[port_of_row[group * ports + row]][first_layer + layer] = part.entries[row][layer];
      }
    }
  }
}

}  // namespace

UlMatrix EightPortMatrix(CodebookTypeUl type, int layers, int tpmi) {
  const TpmiRange range = EightPortTpmis(type, layers);
  const bool mode1 = tpmi >= 0 && tpmi == range.full_power_mode1;
  if (!mode1 && (tpmi < range.first || tpmi >= range.first + range.count)) return {};
  UlMatrix w = {.ports = 8, .layers = static_cast<uint8_t>(layers)};
  const uint8_t* port_of_row = kPortOfRow[static_cast<int>(type)];
  if (mode1) {
    const auto* table = type == CodebookTypeUl::kCodebook4 ? kCodebook4Mode1 : kCodebook2And3Mode1;
    SpellMatrix(table[layers - 1], 8, port_of_row, w);
  } else if (type == CodebookTypeUl::kCodebook2) {
    JoinSubmatrices(kCodebook2Rows[layers - 1], 2, tpmi, port_of_row, w);
  } else if (type == CodebookTypeUl::kCodebook3) {
    JoinSubmatrices(kCodebook3Rows[layers - 1], 4, tpmi, port_of_row, w);
  } else if (type == CodebookTypeUl::kCodebook4) {
    unsigned ports = kCodebook4Ports[tpmi];
    for (int layer = 0; layer < layers; ++layer, ports &= ports - 1) {
      w.norm[layer] = 8;
      w.entries[std::countr_zero(ports)][layer] = 1;
    }
  } else {
    const auto* table = type == CodebookTypeUl::kCodebook1N4N1 ? kCodebook1N4N1 : kCodebook1N2N2;
    for (int fewer = 1; fewer < layers; ++fewer) table += EightPortTpmis(type, fewer).count;
    SpellMatrix(table[tpmi], 8 * layers, port_of_row, w);
  }
  return w;
}

}  // namespace nrsched::phy
