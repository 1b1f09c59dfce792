// Formats 0_3 and 1_3 (TS 38.212 7.3.1.1.4 and 7.3.1.2.4), for one set of cells without a list of
// combinations and with the dynamic codebook. Antenna ports, SRI and TPMI are of type 2; each cell
// has one codeword, two bits of RV and four of HARQ process. There are no fields for interleaving,
// bundling, rate matching, TCI, SRS, CSI, hopping, beta offsets or priority.
//
//   MultiCellLayout layout = Layout1_3(cells, tdra_entries);  // Once, with the next two lines.
//   cells[0].format_1_3_size = layout.size();
//   layout.PadTo(AlignDciSizes(cells[0]).format_1_3_size);
//   const DciPayload payload = Pack(layout, fields, blocks);
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/types/dci.h"

namespace nrsched::phy {

class MultiCellLayout {
 public:
  static constexpr int kMaxCells = 4;

  // Add a field after all others: one for all cells, or one cell's block of it.
  void Append(DciField field, int bits) { AppendTo(common_, field, bits); }
  void AppendBlock(int cell, DciField field, int bits);

  // Adds zeros up to this size.
  void PadTo(int size);

  // 0 for a format that is not monitored. It may exceed kMaxDciBits, and then cannot be packed.
  int size() const { return size_; }
  int cells() const { return cells_; }

  // For the widths and offsets of fields. Cells count from 0, in the order of their list.
  const DciLayout& common() const { return common_; }
  const DciLayout& block(int cell) const { return blocks_[cell]; }

  friend bool operator==(const MultiCellLayout&, const MultiCellLayout&) = default;

 private:
  void AppendTo(DciLayout& part, DciField field, int bits);

  // Each has padding in the places of the others' fields.
  DciLayout common_;
  std::array<DciLayout, kMaxCells> blocks_;
  int cells_ = 0;
  int size_ = 0;
};

// `cells` are the 2 to 4 of the format's list, the first of them the cell of the PUCCH.
// `tdra_entries` are those of its tdra-FieldIndexList.
MultiCellLayout Layout0_3(std::span<const DciConfig> cells, int tdra_entries);
MultiCellLayout Layout1_3(std::span<const DciConfig> cells, int tdra_entries);

// With a block for each cell, scheduled or not.
DciPayload Pack(const MultiCellLayout& layout, const DciFields& common,
                std::span<const DciFields> blocks);

// The block of a cell that is not scheduled. `allocation` is that cell's, in the format's
// direction.
inline DciFields UnscheduledBlock(const MultiCellLayout& layout, int cell,
                                  ResourceAllocation allocation) {
  const int bits = layout.block(cell).bits(DciField::kFrequencyDomainResourceAssignment);
  return {.frequency_domain_resource_assignment =
              allocation == ResourceAllocation::kType1 ? (1U << bits) - 1 : 0};
}

}  // namespace nrsched::phy
