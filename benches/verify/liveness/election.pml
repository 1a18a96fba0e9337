/* examples/verify/election.csn for Spin. Define SIZE and LOSSY (0 or 1). A process stands for one
 * node's thread that passes one candidate on, and for its message. */

#define NEXT ((node + 1) % SIZE)

mtype = { absent, to_send, sent, acknowledged };
mtype stage[SIZE * SIZE] = absent;
byte best[SIZE];
bit is_leader[SIZE];
byte leaders;

inline send(thread) {
  if
  :: stage[thread] = sent
  :: LOSSY -> stage[thread] = to_send
  fi
}

proctype pass(byte node; byte candidate; byte own) {
end:
  do
  :: atomic { stage[own] == to_send -> send(own) }
  :: atomic {
      stage[own] == sent ->
      if
      :: candidate == NEXT -> leaders = leaders + !is_leader[NEXT]; is_leader[NEXT] = 1
      :: candidate > NEXT && candidate > best[NEXT] ->
        best[NEXT] = candidate;
        send(NEXT * SIZE + candidate)
      :: else
      fi;
      if
      :: stage[own] = acknowledged
      :: LOSSY -> stage[own] = to_send
      fi
    }
  :: d_step { stage[own] == acknowledged; stage[own] = absent }
  od
}

init {
  byte node, candidate;
  atomic {
    for (node : 0 .. SIZE - 1) {
      stage[node * SIZE + node] = to_send;
      for (candidate : node .. SIZE - 1) { run pass(node, candidate, node * SIZE + candidate) }
    }
  }
}

ltl one_leader { <> [] (leaders == 1) }
