# Links with Zig, which has stubs of an old glibc. Zig would put its own C++ runtime and unwinder into the binary, but
# only the server's can catch what the server throws.
words=()
for word in "$@"; do
    case $word in
        -lstdc++ | -lc++) words+=("$root"/usr/lib/*/libstdc++.so.6) ;;
        -lgcc_s) words+=("$root"/lib/*/libgcc_s.so.1) ;;
        -Wl,--fix-cortex-a53-843419 | -fuse-ld=* | -B*) ;;
        *) words+=("$word") ;;
    esac
done
# 32-bit ARM finds its thread's data through a function of the compiler's library.
[[ $root == */root-armhf-* ]] || words+=(-rtlib=none)
exec "$cc" "${words[@]}" -s -Wl,--allow-shlib-undefined
