/* gossip.csn for Spin. Define SIZE and LOSSY (0 or 1). A node's message and its sender are never
 * ready at once, so one process stands for both. */

#define BEST(node) (learnt[node] > node -> learnt[node] : node)
#define NEXT ((_pid + 1) % SIZE)

byte learnt[SIZE];
byte informed = 1;

active [SIZE] proctype node() {
  byte offer;
  bit is_sent;
  do
  :: d_step { !is_sent; offer = BEST(_pid); is_sent = 1 }
  :: LOSSY && !is_sent
  :: d_step {
      is_sent;
      if
      :: offer > BEST(NEXT) -> learnt[NEXT] = offer; informed = informed + (offer == SIZE - 1)
      :: else
      fi;
      offer = 0;
      is_sent = 0
    }
  od
}

ltl all_learn { <> [] (informed == SIZE) }
