#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert assert
#endif
#define static_assert _Static_assert
