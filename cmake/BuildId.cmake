# cmake -P: writes OUTPUT, which defines build_id() as a digest of COMPILER and of the files that the file LIST names.
file(STRINGS "${LIST}" files ENCODING UTF-8)
set(digests "${COMPILER}")
foreach(file IN LISTS files)
  file(SHA256 "${file}" digest)
  string(APPEND digests "${digest}")
endforeach()
string(SHA256 id "${digests}")
file(WRITE "${OUTPUT}" "namespace lockcheck::cli {\nconst char* build_id() { return \"${id}\"; }\n}\n")
