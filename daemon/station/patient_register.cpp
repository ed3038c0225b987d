#include "station/patient_register.hpp"

namespace pulsegate::station {

std::string PatientRegister::holderOf(const std::string& code) const {
    const auto found = names_.find(code);
    return found != names_.end() ? found->second : "";
}

void PatientRegister::note(const store::Patient& patient) {
    if (!patient.code.empty()) {
        names_[patient.code] = patient.name;
        ++changes_;
    }
}

void PatientRegister::reread() {
    const auto answer = lifetime_.guard([this, changes = changes_](const store::Names& stored) {
        if (changes == changes_) {
            names_ = stored;
        } else {
            reread();
        }
    });
    writer_.ask([answer](store::Database& database) {
        return [answer = answer, stored = store::readNames(database)]() mutable { answer(stored); };
    });
}

}  // namespace pulsegate::station
