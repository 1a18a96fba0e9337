/* backoff.csn for Spin. Define SIZE and GIVES_UP (0 or 1). */

byte sent;

active [SIZE] proctype node() {
  byte tries;
  do
  :: d_step { !(GIVES_UP && tries == 3); tries = (tries + 1) % 4 }
  :: d_step { tries = 0; sent++ }; break
  od;
end:
  false
}

ltl all_send { <> [] (sent == SIZE) }
