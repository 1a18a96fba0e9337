/* watchdog.csn for Spin. Define SIZE and CANCELS (0 or 1). */

bit is_set[SIZE];
bit barked[SIZE];
byte barks;

active [SIZE] proctype work() {
  is_set[_pid] = 1;
  do
  :: is_set[_pid] = is_set[_pid] && !CANCELS;
     is_set[_pid] = !barked[_pid]
  od
}

active [SIZE] proctype dog() {
  d_step { is_set[_pid - SIZE]; is_set[_pid - SIZE] = 0; barked[_pid - SIZE] = 1; barks++ };
end:
  false
}

ltl all_bark { <> [] (barks == SIZE) }
