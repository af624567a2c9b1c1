extern long shared;
void library(void);

int main(void) {
  shared = 40;
  library();
  return 0;
}
