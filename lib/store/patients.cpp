#include "store/patients.hpp"

namespace pulsegate::store {
namespace {

std::optional<std::string_view> nullIfEmpty(std::string_view text) {
    return text.empty() ? std::nullopt : std::optional(text);
}

/// Finds or makes the patient's row, and brings it up to date.
Id patientRow(Database& database, const PatientNamed& named) {
    const Patient& patient = *named.patient;
    const auto name = nullIfEmpty(patient.name);
    auto code = nullIfEmpty(patient.code);
    if (!named.renames &&
        database.integer("SELECT id FROM patients WHERE code = ? AND name <> ?", code, name) != 0) {
        code.reset();
    }
    Id id = database.integer("SELECT id FROM patients WHERE code = ?", code);
    if (id == 0) {
        // A patient with no code is known only within one admission.
        id = database.integer(
            "SELECT p.id FROM sessions s JOIN patients p ON p.id = s.patient_id "
            "WHERE s.id IN (?, ?) AND p.code IS NULL AND p.name = ?",
            named.session_id, named.continues_id, name);
    }
    if (id == 0) {
        id = database.integer("INSERT INTO patients DEFAULT VALUES RETURNING id");
    }
    database.run(
        "UPDATE patients SET code = ?1, name = iif(?2, ?3, coalesce(?3, name)) WHERE id = ?4", code,
        named.renames, name, id);
    return id;
}

}  // namespace

void namePatient(Database& database, const PatientNamed& named) {
    const Id earlier_id =
        database.integer("SELECT patient_id FROM sessions WHERE id = ?", named.session_id);
    const Body body = named.patient ? named.patient->body : Body{};
    database.run(
        "UPDATE sessions SET (patient_id, age_years, sex, weight_kg, height_cm, continues_id, "
        "unconfirmed) = (?, ?, ?, ?, ?, ?, ?) WHERE id = ?",
        named.patient ? std::optional(patientRow(database, named)) : std::nullopt, body.age_years,
        body.sex ? std::optional(nameOf(*body.sex)) : std::nullopt, body.weight_kg, body.height_cm,
        named.continues_id, nullIfEmpty(named.unconfirmed), named.session_id);
    database.run(
        "WITH RECURSIVE admission (id) AS (SELECT ?1 UNION "
        "SELECT continues_id FROM sessions JOIN admission USING (id) WHERE patient_id = ?2) "
        "UPDATE sessions SET patient_id = (SELECT patient_id FROM sessions WHERE id = ?3) "
        "WHERE id IN admission AND patient_id = ?2",
        named.continues_id, earlier_id, named.session_id);
    database.run(
        "DELETE FROM patients WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM sessions WHERE "
        "patient_id = ?1)",
        earlier_id);
}

Names readNames(Database& database) {
    Names names;
    for (Query row = database.query("SELECT code, name FROM patients WHERE code NOT NULL");
         row.next();) {
        names.emplace(row.text(0), row.text(1));
    }
    return names;
}

}  // namespace pulsegate::store
