//! Ranges of inputs hold for proofs and for witnesses alike.

use crate::check_marks;
use crate::support::Folder;

const INPUTS: &str = r#"
[ranges]
speed = [-5, 300]
"p->gain" = [0, 0.1]
"p->next->table[*]" = [1, 9]
"samples[*]" = [10, 20]
"pair.b" = [2, 2]
limit = [-1, 1]
"read_adc()" = [0, 4095]
[ranges_in.slow]
speed = [0, 7]
"#;

const SOURCE: &str = r#"typedef struct Stage { float gain; short table[100]; struct Stage *next; } Stage;
typedef struct { int a, b; } Pair;
extern double limit;
int read_adc(void);
static int last;
int fast(int speed, Pair pair) {
  last = speed;
  if (speed > 300 || speed < -5 || pair.b != 2)
    return 1; /* dead */
  if (speed == 300 && pair.a == 1000)
    return 2; /* reachable */
  return 0;
}
int slow(int speed) {
  if (speed > 7 || last > 300)
    return 1; /* dead */
  if (speed == 7 && last == 299)
    return 2; /* reachable */
  return 0;
}
int gains(Stage *p, unsigned char k) {
  if (!(p->gain <= 0.1f) || p->next->table[3] == 0 || !(limit * limit <= 1))
    return 1; /* dead */
  if (p->gain > 0.1 && p->next->gain == 5 && p->table[0] == 0 && limit == -1)
    return 2; /* reachable */
  if (k < 50 && p->next->table[k] == 9)
    return 3; /* reachable */
  return 0;
}
int total(const int *samples, unsigned k) {
  if (samples[0] + samples[5] > 40 || samples[k] < 10)
    return 1; /* dead */
  if (samples[1] + samples[2] == 40)
    return 2; /* reachable */
  if (read_adc() + read_adc() > 8190)
    return 3; /* dead */
  if (read_adc() - read_adc() == 4095)
    return 4; /* reachable */
  return 0;
}
int overwritten(int *samples) {
  samples[1] = 99;
  if (samples[1] == 99)
    return 1; /* reachable */
  return 0;
}
"#;

#[test]
fn ranges_bound_every_kind_of_input() {
    let folder = Folder::with(&[("a.c", SOURCE), ("a.toml", INPUTS)]);
    check_marks("with ranges", SOURCE, &folder.run("a.c --inputs a.toml --json --jobs 3").blocks());
    check_marks("without ranges", &SOURCE.replace("dead", "reachable"), &folder.run("a.c --json").blocks());
}
