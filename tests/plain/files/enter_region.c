// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory tso --property mutual-exclusion: mutual-exclusion violated
/* Peterson's lock as two functions over globals, in the style of operating-system textbooks. */
int turn;
int interested[2];

void enter_region(int process) {
  int other = 1 - process;
  interested[process] = 1;
  turn = process;
  while (turn == process && interested[other]) {
  }
}

void leave_region(int process) { interested[process] = 0; }
