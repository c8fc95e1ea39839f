(** JSON values, and how numbers, ids, lists and records are read from them. These definitions say what the theorems are
    about, and are also the code that runs. Claims.v says what [lookup], [search], [mapped] and [count_of] are. *)

Require DecimalString.
From Verified Require Export Lookups.

(** The checker computes with fractions, of type Q. In a statement, a fraction stands for the real number that it is. *)
Coercion Q2R : Q >-> R.

(** A number keeps its spelling. *)
Inductive json :=
| Null | Boolean (b : bool) | Number (spelling : string) | Text (s : string)
| Array (items : list json) | Object (fields : list (id * json)).

(** Each {} of a wording stands for the next of the words, and after those, of the figures. *)
Inductive result (A : Type) :=
| Ok (a : A)
| Rejected (wording : string) (words : list string) (figures : list Q)
| PastLimit (place what : string).
Arguments Ok {A}. Arguments Rejected {A}. Arguments PastLimit {A}.

Definition bind {A B} (r : result A) (next : A -> result B) :=
  match r with Ok a => next a | Rejected w s q => Rejected w s q | PastLimit p w => PastLimit p w end.
Notation "x <- r ;; next" := (bind r (fun x => next)) (at level 100, r at next level, right associativity).
Notation "r ;; next" := (bind r (fun _ : unit => next)) (at level 100, right associativity).
Notation "'require' b 'else' r" := (if b then Ok tt else r) (at level 99, b at level 98, r at level 98).

Fixpoint read_all {A B} (read : A -> result B) l done : result (list B) :=
  match l with [] => Ok (rev' done) | x :: r => y <- read x ;; read_all read r (y :: done) end.
Fixpoint every {A} (l : list A) (test : A -> result unit) : result unit :=
  match l with [] => Ok tt | x :: r => test x ;; every r test end.

(** * Text is UTF-8. Numbers are integers, decimals with an optional exponent, or p/q, with any white space around. *)

Section Text.
  Local Open Scope Z_scope.
  Local Open Scope char_scope.
  Notation letters := list_ascii_of_string.
  Definition bytes := map ascii_of_N.

  Fixpoint after prefix (s : list ascii) :=
    match prefix, s with
    | [], _ => Some s
    | c :: p, d :: r => if Ascii.eqb c d then after p r else None
    | _, [] => None
    end.
  Definition between low high c := Ascii.leb low c && Ascii.leb c high.

  Definition white_space := map bytes (
    map (fun c => [c]) [9; 10; 11; 12; 13; 28; 29; 30; 31; 32] ++ [[194; 133]; [194; 160]; [225; 154; 128]] ++
    map (fun c => [226; 128; c]) [128; 129; 130; 131; 132; 133; 134; 135; 136; 137; 138; 168; 169; 175] ++
    [[226; 129; 159]; [227; 128; 128]])%N.
  (** [s] without its leading white space. [fuel] is any list that is no shorter. *)
  Fixpoint skip_space (fuel s : list ascii) :=
    match fuel, s with
    | _ :: more, c :: _ => if between "!" "~" c then s else
      match flat_map (fun w => match after w s with Some r => [r] | None => [] end) white_space with
      | r :: _ => skip_space more r
      | [] => s
      end
    | _, _ => s
    end.
  Definition blank s := match skip_space s s with [] => true | _ => false end.
  Definition characters s := fold_left (fun n c => if between "128" "191" c then n else n + 1) s 0.
  Fixpoint has_surrogate s :=
    match s with c :: (d :: _) as r => Ascii.eqb c "237" && Ascii.leb "160" d || has_surrogate r | _ => false end.

  Definition decimal_digits := combine (letters "0123456789") (map Z.of_nat (seq 0 10)).
  Definition ten := 10.
  Definition word := 10 ^ 17.
  Definition max_length := 200000.

  (** Reads digits on from the number high·scale + low. Gives that number, the count of digits, and the rest. *)
  Fixpoint digits_from high scale low n s : Z * Z * list ascii :=
    match s with
    | c :: r =>
      match find (fun d => Ascii.eqb c (fst d)) decimal_digits with
      | Some (_, d) => if (scale <? word)%Z then digits_from high (ten * scale) (ten * low + d) (n + 1) r
                       else digits_from (high * scale + low) ten d (n + 1) r
      | None => (high * scale + low, n, s)
      end
    | [] => (high * scale + low, n, s)
    end.
  Definition digits_after start := digits_from start 1 0 0.
  Definition signed s :=
    match after ["-"] s, after ["+"] s with Some r, _ => (-1, r) | _, Some r => (1, r) | _, _ => (1, s) end.
  Local Close Scope char_scope.

  Definition is_integer spelling :=
    let '(_, n, rest) := digits_after 0 (snd (signed (letters spelling))) in (0 <? n) && blank rest.
  Definition is_unicode s := negb (has_surrogate (letters s)).

  Definition bad {A} place s : result A :=
    Rejected "{}: {!r:.60} is not a number (an integer, a decimal or p/q)" [place; s] [].

  Definition read_spelling place spelling : result Q :=
    let last_digits r :=
      let '(x, n, rest) := digits_after 0 r in if (0 <? n) && blank rest then Ok (x, n) else bad place spelling in
    let s := letters spelling in
    require characters s <=? max_length else PastLimit place "a number is past the limit of 200,000 characters" ;;
    let (sign, body) := signed (skip_space s s) in
    let '(whole, n, rest) := digits_after 0 body in
    match after ["/"%char] rest with
    | Some r =>
      q <- last_digits r ;;
      if (0 <? n) && (0 <? fst q) then Ok (sign * whole # Z.to_pos (fst q)) else bad place spelling
    | None =>
      let '(top, places, rest) :=
        match after ["."%char] rest with Some r => digits_after whole r | None => (whole, 0, rest) end in
      if n + places =? 0 then bad place spelling else
      exponent <- match after ["e"%char] rest, after ["E"%char] rest with
        | Some r, _ | _, Some r =>
          let (direction, unsigned) := signed r in e <- last_digits unsigned ;;
          require (count_of r - count_of unsigned + snd e <=? 20) && (fst e <=? 10000)
          else PastLimit place "an exponent is past the limit of 10,000" ;;
          Ok (direction * fst e)
        | _, _ => if blank rest then Ok 0 else bad place spelling
        end ;;
      Ok (inject_Z (sign * top) * inject_Z ten ^ (exponent - places))%Q
    end.

  Definition round_down (x : Q) := Qnum x / Zpos (Qden x).
  Definition is_whole (x : Q) := Qnum x mod Zpos (Qden x) =? 0.
End Text.

(** * Values. [place] is only for messages. *)

Definition expected {A} place kind : result A := Rejected "{}: expected {}" [place; kind] [].

Definition number place v :=
  match v with Number s | Text s => read_spelling place s | _ => expected place "a number" end.
Definition in_digits n := DecimalString.NilZero.string_of_int (Z.to_int n).
Definition read_whole place (limit : Q) v : result positive :=
  x <- number place v ;;
  require Qle_bool x limit
  else PastLimit place ("the number is past the limit of " ++ in_digits (Qnum limit)) ;;
  require is_whole x && Qle_bool 1 x else expected place "a whole number of at least 1" ;;
  Ok (Z.to_pos (round_down x)).
Definition text place v : result string := match v with Text s => Ok s | _ => expected place "text" end.

(** An instance's id is Unicode text that is not empty. An integer stands for its digits. *)
Definition name place v : result id :=
  match v with
  | Text s => if negb (s =? "") && is_unicode s then Ok s
              else Rejected "{}: the id {!r:.60} is empty or not Unicode" [place; s] []
  | Number s => if is_integer s then Ok s else expected place "an id"
  | _ => expected place "an id"
  end.
Definition object place v := match v with Object l => Ok l | _ => expected place "an object" end.
Definition list_of {A} (read : json -> result A) place v :=
  match v with Array l => read_all read l [] | _ => expected place "a list" end.
Definition table_of {A} (read : string -> json -> result A) place v :=
  l <- object place v ;; read_all (fun e => x <- read place (snd e) ;; Ok (fst e, x)) l [].
Definition one_of names place v :=
  s <- text place v ;; if existsb (String.eqb s) names then Ok s else Rejected "{}: {!r} is unknown" [place; s] [].

(** An object with the [required] fields and no others but the [optional], which are 1 where they are absent. *)
Definition record place required optional v : result (id -> json) :=
  l <- object place v ;;
  every required (fun k => require existsb (fun e => k =? fst e) l
                           else Rejected "{}: the field {!r} is missing" [place; k] []) ;;
  every l (fun e => require existsb (String.eqb (fst e)) required || existsb (String.eqb (fst e)) optional
                    else Rejected "{}: the field {!r} does not belong here" [place; fst e] []) ;;
  Ok (search (Number "1") l).

(** * Words for what has been read. Items count from 1. *)

Definition item {A} (default : A) l n := nth (n - 1) l default.
Definition add_up {A} (g : A -> R) := fold_right (fun a s => g a + s) 0.
Definition distinct {A} (l : list (id * A)) := NoDup (map fst l).
Definition some_of {A B} (l : list (id * A)) (m : list (id * B)) := distinct l /\ incl (map fst l) (map fst m).
