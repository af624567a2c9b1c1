int present_variable = 10, overridden = 20, common = 30;
_Thread_local int their_thread_local = 50;
extern _Thread_local int our_thread_local;
extern int hidden;

int overridden_function(void) { return 40; }
int read_ours(void) { return our_thread_local + hidden; }
