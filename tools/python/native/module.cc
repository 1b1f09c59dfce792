// The entry point of nrsched._native, and how its errors reach Python.
#include "tools/python/native/bindings.h"

namespace nrsched::python {

nb::str TextOf(const std::string& text) {
  PyObject* decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "backslashreplace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

void RaiseIfError(const absl::Status& status) {
  if (status.ok()) return;
  PyErr_SetObject(absl::IsUnavailable(status) ? PyExc_OSError : PyExc_ValueError,
                  TextOf(std::string(status.message())).ptr());
  throw nb::python_error();
}

}  // namespace nrsched::python

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro's own.
NB_MODULE(_native, module) {
  // A thread that still runs a scenario when the interpreter ends is no leak to tell the user of.
  nanobind::set_leak_warnings(false);
  nrsched::python::BindKernels(module);
  nrsched::python::BindRuns(module);
  nrsched::python::BindScenarios(module);
  nrsched::python::BindTraces(module);
}
