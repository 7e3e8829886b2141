/* Marks a function that Python calls. The kernels need GCC or Clang, and no Python headers. */
#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#elif defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define EXPORT __attribute__((target_clones("avx2", "default")))
#else
#define EXPORT
#endif
