# coqc, as _CoqProject has coq_makefile call it: Theorems.v fails unless each of its theorems assumes nothing.
# A Makefile.local hook would hold for only one name of the generated makefile.
set -eu
case " $* " in
  *"Theorems.v "*) theorems=$(sed -n 's/^Theorem \([A-Za-z0-9_]*\).*/\1/p' Theorems.v) ;;
  *) theorems= ;;
esac
for name in $theorems; do rm -f "$name.out"; done
"${COQBIN:+$COQBIN/}coqc" "$@"
for name in $theorems; do
  if [ "$(cat "$name.out")" != "Closed under the global context" ]; then
    echo "Print Assumptions is not clean for the theorem $name." >&2
    cat "$name.out" >&2
    exit 1
  fi
done
