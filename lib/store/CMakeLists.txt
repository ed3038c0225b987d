find_package(SQLite3 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET GLOBAL libzstd)

pulsegate_layer(store USES pulsegate::types
                PRIVATE pulsegate::alarms SQLite::SQLite3 PkgConfig::zstd fmt::fmt
                        nlohmann_json::nlohmann_json)
pulsegate_join_sources(pulsegate_store)
