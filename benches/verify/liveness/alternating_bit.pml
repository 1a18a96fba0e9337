/* examples/verify/alternating_bit.csn for Spin. Define SIZE and LOSSY (0 or 1). */

mtype = { to_send, sent, acknowledged };
mtype stage = to_send;
short item, got;
bit last_bit = 1, is_disordered;

active proctype source() {
end:
  do
  :: atomic {
      stage != sent && item < SIZE ->
      item = item + (stage == acknowledged);
      if
      :: item < SIZE -> stage = sent
      :: item == SIZE || LOSSY -> stage = to_send
      fi
    }
  od
}

active proctype sink() {
end:
  do
  :: atomic {
      stage == sent ->
      if
      :: item % 2 != last_bit ->
        last_bit = item % 2; is_disordered = is_disordered || item != got; got++
      :: else
      fi;
      if
      :: stage = acknowledged
      :: LOSSY -> stage = to_send
      fi
    }
  od
}

ltl all_arrive { <> [] (got == SIZE && !is_disordered) }
