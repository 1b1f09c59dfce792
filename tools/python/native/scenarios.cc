// Scenarios cross to Python as the bytes of their messages.
#include <nanobind/stl/string.h>

#include <string>

#include "google/protobuf/text_format.h"
#include "google/protobuf/util/json_util.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/python/native/bindings.h"
#include "tools/python/native/scenarios.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::python {

v1::Scenario ScenarioOf(const nb::bytes& bytes) {
  v1::Scenario scenario;
  if (!scenario.ParseFromString(StringOf(bytes))) throw nb::value_error("not a scenario");
  return scenario;
}

void BindScenarios(nb::module_& module) {
  module.def("load_scenario", [](const nb::bytes& path) {
    return BytesOf(ValueOrRaise(sim::LoadScenario(StringOf(path))).SerializeAsString());
  });
  module.def("parse_scenario", [](const std::string& text, const nb::bytes& folder) {
    return BytesOf(
        ValueOrRaise(sim::ParseScenario(text, "scenario", StringOf(folder))).SerializeAsString());
  });
  module.def("log_files", [](const nb::bytes& scenario) {
    nb::list paths;
    for (const std::string& path : sim::LogFilesOf(ScenarioOf(scenario)))
      paths.append(TextOf(path));
    return paths;
  });
  module.def("scenario_text", [](const nb::bytes& scenario) {
    google::protobuf::TextFormat::Printer printer;
    printer.SetUseShortRepeatedPrimitives(true);
    printer.SetUseUtf8StringEscaping(true);
    std::string text;
    printer.PrintToString(ScenarioOf(scenario), &text);
    return TextOf(text);
  });
  module.def("scenario_json", [](const nb::bytes& scenario) {
    google::protobuf::util::JsonPrintOptions options;
    options.preserve_proto_field_names = true;
    std::string json;
    const auto status =
        google::protobuf::util::MessageToJsonString(ScenarioOf(scenario), &json, options);
    if (!status.ok()) RaiseIfError(absl::InvalidArgumentError(status.ToString()));
    return TextOf(json);
  });
}

}  // namespace nrsched::python
