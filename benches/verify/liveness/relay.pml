/* relay.csn for Spin. Define SIZE and LOSSY (0 or 1). */

bit sent[SIZE + 1];
bit baton[SIZE];
byte passed;

active [SIZE] proctype heart() {
  byte phase = 2; /* Before the first beat. */
  bit has_passed;
  do
  :: atomic {
      phase = (phase == 1 -> 0 : 1);
      if
      :: (_pid == 0 || baton[_pid]) && !has_passed ->
        has_passed = 1;
        passed++;
        if
        :: sent[_pid + 1] = 1
        :: LOSSY && _pid + 1 < SIZE
        fi
      :: else
      fi
    }
  od
}

active [SIZE - 1] proctype message() {
  d_step { sent[_pid - SIZE + 1]; baton[_pid - SIZE + 1] = 1 };
end:
  false
}

ltl all_pass { <> [] (passed == SIZE) }
