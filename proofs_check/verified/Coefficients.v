(** Polynomials as lists of coefficients, the constant first, and a test that one is not negative on [0, 1]. *)

From Verified Require Export Arithmetic.

Definition poly := list Q.
Fixpoint at_real (p : poly) (x : R) : R := match p with [] => 0 | c :: r => c + x * at_real r x end.

Local Open Scope Q_scope.

Definition at_fraction (p : poly) x := fold_right (fun c s => add c (x * s)) 0 p.
Fixpoint plus (p q : poly) : poly :=
  match p, q with [], s | s, [] => s | a :: r, b :: s => add a b :: plus r s end.
Definition scaled a : poly -> poly := map (fun c => reduce (a * c)).
Definition minus p q := plus p (scaled (-1) q).
Fixpoint times (p q : poly) : poly := match p with [] => [] | c :: r => plus (scaled c q) (0 :: times r q) end.
Fixpoint derivative (p : poly) : poly := match p with [] => [] | _ :: r => plus r (0 :: derivative r) end.

(** In lowest terms, and with no 0 last. Equal polynomials are then equal lists. *)
Fixpoint normal (p : poly) : poly :=
  match p with
  | [] => []
  | c :: r => match normal r with [] => if Qeq_bool c 0 then [] else [reduce c] | s => reduce c :: s end
  end.
Definition is_zero p := match normal p with [] => true | _ => false end.

(** u ↦ p(a + b·u) *)
Definition shifted a b (p : poly) : poly := fold_right (fun c s => plus [c] (times [a; b] s)) [] p.

(** By Abel's summation, p is not negative on [0, 1] if no partial sum of its coefficients is. *)
Fixpoint partial_sums s (p : poly) :=
  match p with [] => true | c :: r => let s := add s c in Qle_bool 0 s && partial_sums s r end.

(** That test, from either end, succeeds on every short enough interval, except around a double root. *)
Fixpoint by_halving (fuel : nat) p :=
  partial_sums 0 p || partial_sums 0 (shifted 1 (-1) p) ||
  match fuel with
  | O => false
  | S fuel => Qle_bool 0 (at_fraction p 0) && Qle_bool 0 (at_fraction p 1) &&
              by_halving fuel (shifted 0 (1 # 2) p) && by_halving fuel (shifted (1 # 2) (1 # 2) p)
  end.

(** Long division and Euclid's algorithm only guess a square factor, so nothing is proved about them. *)
Fixpoint divide (p d : poly) : poly * poly :=
  match p with
  | [] => ([], [])
  | c :: r =>
    let (q, rest) := divide r d in let rest := normal (c :: rest) in
    let t := if (length rest =? length d)%nat then reduce (last rest 0 / last d 0) else 0 in
    (t :: q, normal (minus rest (scaled t d)))
  end.
Fixpoint euclid (fuel : nat) p d : poly :=
  match fuel, normal d with
  | S fuel, (_ :: _) as d => let d := scaled (/ last d 0) d in euclid fuel d (snd (divide p d))
  | _, _ => p
  end.
Definition repeated_factors p := euclid (length p) p (derivative p).

(** Double roots are divided out first, since a square does not change the sign. The search gives up after 2,000
    halvings, which can only reject. *)
Fixpoint without_squares (fuel : nat) p :=
  partial_sums 0 p ||
  match fuel, repeated_factors p with
  | S fuel, (_ :: _ :: _) as g =>
    let root := fst (divide g (repeated_factors g)) in let square := normal (times root root) in
    let rest := normal (fst (divide p square)) in
    is_zero (minus p (times square rest)) && without_squares fuel rest
  | _, _ => by_halving 2000 p
  end.
Definition never_negative p := without_squares (length p) (normal p).

Local Close Scope Q_scope.

Lemma at_fraction_eq p x : Q2R (at_fraction p x) = at_real p x.
Proof. induction p; simpl; [apply real_0 |]. now rewrite add_eq, Q2R_mult, IHp. Qed.

Lemma at_plus p x : forall q, at_real (plus p q) x = at_real p x + at_real q x.
Proof. induction p; intros [| b q]; simpl; rewrite ?add_eq, ?IHp; ring. Qed.

Lemma at_scaled (a : Q) p x : at_real (scaled a p) x = a * at_real p x.
Proof. induction p; simpl; [| rewrite IHp; reals]; ring. Qed.

Lemma at_minus p q x : at_real (minus p q) x = at_real p x - at_real q x.
Proof. unfold minus. rewrite at_plus, at_scaled. unfold Q2R. simpl. lra. Qed.

Lemma at_times p q x : at_real (times p q) x = at_real p x * at_real q x.
Proof. induction p; cbn [times]; [| rewrite at_plus, at_scaled]; cbn [at_real]; [| rewrite IHp, real_0]; ring. Qed.

Lemma at_normal p x : at_real (normal p) x = at_real p x.
Proof.
  induction p as [| c r IH]; [easy |]. cbn [normal at_real]. rewrite <- IH.
  destruct (normal r); [destruct (eq_spec c 0) as [-> |] |]; simpl; reals; ring.
Qed.

Lemma at_shifted (a b : Q) p u : at_real (shifted a b p) u = at_real p (a + b * u).
Proof.
  induction p; [easy |]. cbn [shifted fold_right]. fold (shifted a b p). rewrite at_plus, at_times, IHp. simpl. ring.
Qed.

Lemma at_derivative p x : derivable_pt_lim (at_real p) x (at_real (derivative p) x).
Proof.
  induction p as [| c r IH]; [apply (derivable_pt_lim_const 0) |]. cbn [derivative]. rewrite at_plus.
  replace (_ + _) with (0 + (1 * at_real r x + x * at_real (derivative r) x)) by (simpl; reals; ring).
  apply (derivable_pt_lim_plus (fun _ => c) (fun x => x * at_real r x)); [apply derivable_pt_lim_const |].
  apply (derivable_pt_lim_mult (fun x => x) (at_real r)); [apply derivable_pt_lim_id | easy].
Qed.

Definition nonnegative p := forall x, 0 <= x <= 1 -> 0 <= at_real p x.

Lemma partial_sums_ok p : partial_sums 0 p = true -> nonnegative p.
Proof.
  enough (forall x (s : Q), 0 <= x <= 1 -> 0 <= s -> partial_sums s p = true -> 0 <= s + at_real p x) as Abel.
  { intros Test x X. pose proof (Abel x 0%Q X) as A. rewrite real_0, Rplus_0_l in A. auto with real. }
  induction p as [| c r IH]; simpl; intros x s X S; [lra |]. intros [Sum%le_true Rest]%andb_true_iff.
  rewrite real_0 in Sum. apply (IH x _ X Sum) in Rest. rewrite add_eq in *. nra.
Qed.

Lemma by_halving_ok fuel : forall p, by_halving fuel p = true -> nonnegative p.
Proof.
  assert (From : forall (a b : Q) p x, nonnegative (shifted a b p) -> b <> 0 :> R -> 0 <= (x - a) / b <= 1 ->
    0 <= at_real p x).
  { intros a b p x N B U%N. rewrite at_shifted in U. now replace x with (a + b * ((x - a) / b)) by now field. }
  assert (Ends : forall p, partial_sums 0 p || partial_sums 0 (shifted 1 (-1) p) = true -> nonnegative p).
  { intros p [N%partial_sums_ok | N%partial_sums_ok]%orb_true_iff; [easy |]. intros x X.
    apply (From _ _ _ _ N); unfold Q2R; simpl; [lra |]. replace (_ / _) with (1 - x) by field. lra. }
  induction fuel; intro p; cbn [by_halving]; rewrite orb_true_iff, ?andb_true_iff; intros [| Halves]; auto; [easy |].
  destruct Halves as [[_ Left%IHfuel] Right%IHfuel]. intros x X.
  destruct (Rle_dec x (1 / 2)); [apply (From _ _ _ _ Left) | apply (From _ _ _ _ Right)]; unfold Q2R; simpl;
    try apply share_bounds; lra.
Qed.

Lemma never_negative_ok p : never_negative p = true -> nonnegative p.
Proof.
  enough (forall fuel p, without_squares fuel p = true -> nonnegative p) as Each
    by (intros N%Each x; rewrite <- at_normal; apply N).
  clear. induction fuel; intro p; cbn [without_squares]; intros [| Test]%orb_true_iff; auto using partial_sums_ok;
    [now apply by_halving_ok in Test |].
  destruct (repeated_factors p) as [| a [| b g]]; try now apply by_halving_ok in Test.
  apply andb_true_iff in Test as [Zero Rest%IHfuel]. intros x X%Rest. unfold is_zero in Zero.
  destruct (normal (minus _ _)) eqn:Difference in Zero; [| easy]. apply (f_equal (fun p => at_real p x)) in Difference.
  rewrite at_normal, at_minus, at_times, at_normal, at_times in Difference.
  apply Rminus_diag_uniq in Difference as ->. apply Rmult_le_pos; [apply Rle_0_sqr | easy].
Qed.
