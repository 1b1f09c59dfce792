#include "scheduler/codec/field_reader.h"

#include "absl/strings/str_cat.h"

namespace nrsched::codec {

int64_t FieldReader::InRange(const char* field, int64_t value, int64_t min, int64_t max) {
  if (value >= min && value <= max) return value;
  Refuse(field, absl::StrCat(value), absl::StrCat(min, " to ", max));
  return min;
}

std::vector<std::complex<float>> FieldReader::ReadComplex(
    const char* field, const google::protobuf::RepeatedField<float>& parts) {
  if (parts.size() % 2 != 0) {
    Refuse(field, absl::StrCat(parts.size(), " numbers"), "pairs of a real and an imaginary part");
  }
  std::vector<std::complex<float>> values(parts.size() / 2);
  for (int i = 0; i < parts.size() / 2; ++i) values[i] = {parts[2 * i], parts[2 * i + 1]};
  return values;
}

void FieldReader::Refuse(const char* field, const std::string& value, const std::string& allowed) {
  if (!status_.ok()) return;
  std::string path = path_;
  if (index_ >= 0) absl::StrAppend(&path, "[", index_, "]");
  if (!path.empty()) path += '.';
  status_ = absl::InvalidArgumentError(
      absl::StrCat(path, prefix_, field, " is ", value, "; allowed: ", allowed));
}

int FieldReader::Numerology(uint32_t cell_id, const v1::SchedulerConfig& config) {
  for (const v1::CellConfig& cell : config.cells()) {
    if (cell.cell_id() != cell_id) continue;
    const uint32_t khz = cell.serving_cell_config_common()
                             .downlink_config_common()
                             .frequency_info_dl()
                             .scs_specific_carrier()
                             .subcarrier_spacing();
    // TS 38.211 Table 4.2-1.
    for (int numerology = 0; numerology <= 6; ++numerology) {
      if (khz == 15U << numerology) return numerology;
    }
  }
  Refuse("cell_id", absl::StrCat(cell_id), "a configured cell with a valid subcarrier spacing");
  return 0;
}

Slot FieldReader::ReadSlot(const v1::Slot& message, int numerology) {
  const int64_t sfn = InRange("slot.sfn", message.sfn(), 0, kFramesPerHyperframe - 1);
  const int64_t index = InRange("slot.index", message.index(), 0, SlotsPerFrame(numerology) - 1);
  return Slot(numerology, static_cast<int>(sfn), static_cast<int>(index));
}

}  // namespace nrsched::codec
