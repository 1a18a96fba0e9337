/* ping.csn for Spin, with the same steps and so the same states.
 * Define COLUMNS, ROWS and LOSSY (0 or 1). A node that never hears the ping is left at an
 * invalid end state, which is the property `finally`. */

#define NODES (COLUMNS * ROWS)
#define X (_pid % COLUMNS)
#define Y (_pid / COLUMNS)

/* Under scoped flooding only the first copy counts, so one bit stands for a node's inbox. */
bit reached[NODES];
bit heard[NODES];

inline offer(is_there, to) {
  if
  :: is_there && !reached[to] ->
    if
    :: reached[to] = 1
#if LOSSY
    :: skip
#endif
    fi
  :: else
  fi
}

#if LOSSY
#define BROADCAST atomic
#else
#define BROADCAST d_step
#endif

active [NODES] proctype node() {
  reached[_pid];
  heard[_pid] = 1;
  BROADCAST {
    offer(X > 0 && Y > 0, _pid - COLUMNS - 1);
    offer(Y > 0, _pid - COLUMNS);
    offer(X < COLUMNS - 1 && Y > 0, _pid - COLUMNS + 1);
    offer(X > 0, _pid - 1);
    offer(X < COLUMNS - 1, _pid + 1);
    offer(X > 0 && Y < ROWS - 1, _pid + COLUMNS - 1);
    offer(Y < ROWS - 1, _pid + COLUMNS);
    offer(X < COLUMNS - 1 && Y < ROWS - 1, _pid + COLUMNS + 1)
  };
end:
  false
}

active proctype sink() {
  BROADCAST { offer(true, 0); offer(ROWS > 1, COLUMNS) };
end:
  false
}
