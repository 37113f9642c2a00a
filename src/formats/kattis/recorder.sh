# Stands in for testdata_tools' gen.sh: each call is printed, with tabs between its words.
record() { local IFS=$'\t'; printf 'judge\t%s\n' "$*"; }
for call in use_solution compile samplegroup sample sample_manual group limits \
    output_validator_flags tc_manual custom include_group; do
    eval "$call() { record $call \"\$@\"; }"
done
tc() { record tc "$((16#$(printf %s "$1" | md5sum | head -c 6)))" "$@"; }
tg_manual() { for file in "$1"/*.in; do tc_manual "$file"; done; }
setup_dirs() { :; }
cleanup_programs() { :; }
hint() { :; }
desc() { :; }
ulimit() { :; }
