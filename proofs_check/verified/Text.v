(** The text of a schedule, and what it means. These definitions say what the theorems are about. The reading is also
    the code that runs, and [meaning] and [regularizer] are not. *)

From Verified Require Export Json.

(** * What a schedule means *)

Inductive formula :=
| Literal (q : Q) | Load | Euler | Exp (a : formula) | Negated (a : formula)
| Plus (a b : formula) | Minus (a b : formula) | Times (a b : formula) | Over (a b : formula) | Power (a b : formula).

(** The checker accepts only whole exponents of at least 0. A power of e is read as [Exp]. *)
Fixpoint meaning (e : formula) (x : R) : R :=
  match e with
  | Literal q => q | Load => x | Euler => exp 1 | Exp a => exp (meaning a x) | Negated a => - meaning a x
  | Plus a b => meaning a x + meaning b x | Minus a b => meaning a x - meaning b x
  | Times a b => meaning a x * meaning b x | Over a b => meaning a x / meaning b x
  | Power a b => meaning a x ^ Z.to_nat (Int_part (meaning b x))
  end.

(** A schedule has an entry for each stage. [Paper m] is the paper's f_k with K − k = m. *)
Inductive entry := Greedy | Paper (m : positive) | Formula (e : formula).
Definition schedule := list entry.

Definition is_greedy (S : schedule) k := match item Greedy S k with Greedy => true | _ => false end.
Definition regularizer (S : schedule) k x : R :=
  match item Greedy S k with
  | Greedy => 0
  | Paper m => (1 - (1 - x) / Pos.to_nat m) ^ Pos.to_nat m
  | Formula e => meaning e x
  end.

(** The first n stages of the paper's schedule for K stages. Any after the K-th are greedy too. *)
Fixpoint paper (n : nat) (K : Z) : schedule :=
  match n with
  | O => []
  | S later => (if (1 <? K)%Z then Paper (Z.to_pos (K - 1)) else Greedy) :: paper later (K - 1)
  end.

(** * Formulas, with the usual precedence *)

Notation letters := list_ascii_of_string.
Inductive token := Figure (q : Q) | Symbol (s : string).

Fixpoint span (test : ascii -> bool) s :=
  match s with c :: r => if test c then let (run, rest) := span test r in
  (c :: run, rest) else ([], s) | [] => ([], []) end.
Definition is_digit := between "0" "9".

(** The spelling of the number with which [s] starts, with any exponent, and the rest. *)
Definition number_at s :=
  let (body, rest) := span (fun c => is_digit c || Ascii.eqb c ".") s in
  match after (letters "e") rest with
  | Some r => let (sign, r) := span (fun c => Ascii.eqb c "+" || Ascii.eqb c "-") r in
              let (exponent, r) := span is_digit r in (body ++ letters "e" ++ sign ++ exponent, r)
  | None => (body, rest)
  end.

Definition not_a_formula {A} : result A :=
  Rejected "regularizer: expected a polynomial in x such as (1+x^2)/2, exp(c*(x-1)) or greedy" [] [].

Definition symbols := [("exp", "exp"); ("**", "^"); ("−", "-"); ("·", "*")] ++
  map (fun s => (s, s)) ["^"; "+"; "-"; "*"; "/"; "("; ")"; "x"; "e"].

Fixpoint tokens (fuel : nat) s : result (list token) :=
  match fuel, skip_space s s with
  | S fuel, (c :: _) as s =>
    match flat_map (fun w => match after (letters (fst w)) s with Some r => [(snd w, r)] | None => [] end) symbols with
    | (symbol, r) :: _ => l <- tokens fuel r ;; Ok (Symbol symbol :: l)
    | [] =>
      let (spelling, r) := number_at s in
      q <- read_spelling "regularizer" (string_of_list_ascii spelling) ;;
      (* A whole number may not start with a 0. *)
      require negb (Ascii.eqb c "0" && forallb is_digit spelling) || Qeq_bool q 0 else not_a_formula ;;
      l <- tokens fuel r ;; Ok (Figure q :: l)
    end
  | _, [] => Ok []
  | O, _ => not_a_formula
  end.

(** Each operator, how tightly it binds on its left and on its right, and what it makes. *)
Definition operators : list (string * option (nat * nat * (formula -> formula -> formula))) :=
  [("+", Some (1, 1, Plus)); ("-", Some (1, 1, Minus)); ("*", Some (2, 2, Times)); ("/", Some (2, 2, Over));
   ("^", Some (3, 2, fun a b => match a with Euler => Exp b | _ => Power a b end))]%nat.

Definition expect symbol l :=
  match l with Symbol s :: r => if s =? symbol then Ok r else not_a_formula | _ => not_a_formula end.

(** The longest formula at the start of [l] whose operators bind more tightly than [bound], and the rest. *)
Fixpoint read_formula fuel bound l : result (formula * list token) :=
  match fuel with O => not_a_formula | S fuel =>
    let bracketed r := a <- read_formula fuel 0%nat r ;; r <- expect ")" (snd a) ;; Ok (fst a, r) in
    first <- match l with
      | Figure q :: r => Ok (Literal q, r)
      | Symbol s :: r =>
        if s =? "x" then Ok (Load, r) else if s =? "e" then Ok (Euler, r) else if s =? "(" then bracketed r
        else if s =? "exp" then r <- expect "(" r ;; a <- bracketed r ;; Ok (Exp (fst a), snd a)
        else if s =? "-" then a <- read_formula fuel 2%nat r ;; Ok (Negated (fst a), snd a)
        else if s =? "+" then read_formula fuel 2%nat r else not_a_formula
      | [] => not_a_formula
      end ;;
    read_operators fuel bound (fst first) (snd first)
  end
with read_operators fuel bound a l :=
  match fuel, l with
  | O, _ => not_a_formula
  | S fuel, Symbol s :: r =>
    match search None operators s with
    | Some (on_left, on_right, make) =>
      if (bound <? on_left)%nat then b <- read_formula fuel on_right r ;;
      read_operators fuel bound (make a (fst b)) (snd b)
      else Ok (a, l)
    | None => Ok (a, l)
    end
  | _, _ => Ok (a, l)
  end.

(** * Schedules: "paper", "paper(K)", or entries between semicolons, where "..." repeats the entry before it *)

Fixpoint split_at (mark : ascii) s :=
  match s with
  | [] => [[]]
  | c :: r => match split_at mark r with
              | part :: others => if Ascii.eqb c mark then [] :: part :: others else (c :: part) :: others
              | [] => []
              end
  end.

(** [s] without white space at its end, and with one space for each run of it elsewhere. *)
Fixpoint tidy (fuel : nat) s :=
  match fuel, s, skip_space s s with
  | S fuel, _ :: _, c :: r => (if (length r <? length s - 1)%nat then letters " " else []) ++ c :: tidy fuel r
  | _, _, _ => []
  end.
Definition trimmed s := tidy (length s) (skip_space s s).

Definition is_dots s := let s := string_of_list_ascii s in (s =? "...") || (s =? "…").

Definition read_entry s : result entry :=
  if string_of_list_ascii s =? "greedy" then Ok Greedy else
  require (characters s <=? 500)%Z else PastLimit "regularizer" "an entry is past the limit of 500 characters" ;;
  l <- tokens (length s) s ;; e <- read_formula (2 * length s + 2) 0%nat l ;;
  match snd e with [] => Ok (Formula (fst e)) | _ => not_a_formula end.

Fixpoint until_dots parts :=
  match parts with
  | [] => ([], None)
  | s :: r => if is_dots s then ([], Some r) else let (first, rest) := until_dots r in (s :: first, rest)
  end.

Definition read_entries s K : result schedule :=
  let misfit := Rejected "regularizer: the schedule does not have an entry for each of the {} stages" []
                         [inject_Z (Z.of_nat K)] in
  let (before, rest) := until_dots (map trimmed (split_at ";" s)) in
  first <- read_all read_entry before [] ;;
  match rev first, rest with
  | [], _ => not_a_formula
  | [only], None => Ok (repeat only K)
  | _, None => if (length first =? K)%nat then Ok first else misfit
  | filler :: earlier, Some later =>
    last <- read_all read_entry later [] ;;
    let fixed := (length earlier + length last)%nat in
    if (fixed <=? K)%nat then Ok (rev earlier ++ repeat filler (K - fixed) ++ last) else misfit
  end.

Definition read_prediction s : result Z :=
  match after (letters "(") (skip_space s s) with
  | Some r =>
    let '(K, n, r) := digits_after 0 (skip_space r r) in
    require (string_of_list_ascii (skip_space r r) =? ")") && (n <? 9)%Z && (1 <=? K)%Z && (K <=? 10000)%Z
    else Rejected "regularizer: paper(K) takes a K from 1 to 10,000" [] [] ;;
    Ok K
  | None => not_a_formula
  end.

(** The tidied text, and its entries for K stages. *)
Definition read_schedule v K : result (string * schedule) :=
  given <- text "regularizer" v ;;
  require (characters (letters given) <=? 2000)%Z
  else PastLimit "regularizer" "the text is past the limit of 2,000 characters" ;;
  let s := trimmed (letters given) in
  entries <- match after (letters "paper") s with
    | Some [] => Ok (paper K (Z.of_nat K))
    | Some r => predicted <- read_prediction r ;; Ok (paper K predicted)
    | None => read_entries s K
    end ;;
  Ok (string_of_list_ascii s, entries).
