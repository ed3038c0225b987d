add_library(faults MODULE preload/faults.cpp)

foreach(group IN ITEMS Kills Disk Database Date Check Devices Service Deadlines)
  pulsegate_python_test(faults.${group} test_faults.py CLASS ${group}
                        ENVIRONMENT FAULTS_LIBRARY=$<TARGET_FILE:faults>)
endforeach()
pulsegate_python_test(faults.Stored test_stored.py ENVIRONMENT FAULTS_LIBRARY=$<TARGET_FILE:faults>)
set_tests_properties(faults.Deadlines PROPERTIES RUN_SERIAL ON)
