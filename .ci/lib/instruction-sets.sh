# For the scripts that run tests on several instruction sets. In each function, "$@" is the cargo command
# of one test program.

# The instruction set that the program says it uses.
instruction_set() {
  "$@" -- --nocapture the_plan_names_its_kernel | grep -oP '\w+(?= kernel,)' | sort -u
}

# The instruction sets that the program takes under the values of MM_ISA, which only caps the choice.
instruction_sets() {
  local cap
  for cap in avx512 avx2 neon portable; do
    MM_ISA=$cap instruction_set "$@" || return
  done | uniq
}
