(** The regularizers that a schedule's text can name. Each is shown to rise to 1, and is enclosed between fractions. *)

From KStage Require Export Exponential.
From Verified Require Export Claims Coefficients.

Inductive curve := PaperPower (degree : positive) | Polynomial (p : poly) | Exponential (rate : Q).

(** A curve, and its first two derivatives. *)
Definition base (m : positive) x := 1 - (1 - x) / Pos.to_nat m.
Definition curve_at c x : R :=
  match c with PaperPower m => base m x ^ Pos.to_nat m | Polynomial p => at_real p x | Exponential r =>
    exp (r * (x - 1)) end.
Definition slope_at c x : R :=
  match c with
  | PaperPower m => base m x ^ pred (Pos.to_nat m)
  | Polynomial p => at_real (derivative p) x
  | Exponential r => r * exp (r * (x - 1))
  end.
Definition bend_at c x : R :=
  match c with
  | PaperPower m => pred (Pos.to_nat m) * base m x ^ pred (pred (Pos.to_nat m)) * / Pos.to_nat m
  | Polynomial p => at_real (derivative (derivative p)) x
  | Exponential r => r * (r * exp (r * (x - 1)))
  end.

Definition sound c : Prop :=
  match c with
  | PaperPower _ => True
  | Polynomial p => at_real p 1 = 1 /\ nonnegative (derivative p)
  | Exponential r => 0 < r <= 100
  end.

(** * From a formula to a curve *)

Local Open Scope Q_scope.

Definition refused {A} reason : result A := Rejected "regularizer: {}" [reason] [].

Definition limited p : result poly :=
  let p := normal p in
  let unit := fold_left (fun u c => u / Z.gcd u (Zpos (Qden c)) * Zpos (Qden c))%Z p 1%Z in
  let fits c := (Z.abs (Qnum c) * (unit / Zpos (Qden c)) <? 2 ^ 512)%Z in
  require (length p <=? 41)%nat else PastLimit "regularizer" "the degree is past the limit of 40" ;;
  require forallb fits (1 :: p) else PastLimit "regularizer" "the coefficients are past the limit of 512 bits" ;;
  Ok p.

Fixpoint raised p n : result poly := match n with O => Ok [1] | S n => q <- raised p n ;; limited (times p q) end.
Definition as_constant (p : poly) := match p with [] => Some 0 | [c] => Some c | _ => None end.

Fixpoint expand e : result poly :=
  match e with
  | Literal q => limited [q]
  | Load => Ok [0; 1]
  | Euler | Exp _ => not_a_formula
  | Negated a => p <- expand a ;; Ok (minus [] p)
  | Plus a b => p <- expand a ;; q <- expand b ;; limited (plus p q)
  | Minus a b => p <- expand a ;; q <- expand b ;; limited (minus p q)
  | Times a b => p <- expand a ;; q <- expand b ;; limited (times p q)
  | Over a b =>
    p <- expand a ;; q <- expand b ;;
    match q with [c] => limited (scaled (1 / c) p) | _ => refused "only a number other than 0 can divide" end
  | Power a b =>
    p <- expand a ;; q <- expand b ;;
    match as_constant q with
    | Some c =>
      let n := round_down c in
      require Qeq_bool c (inject_Z n) && (0 <=? n)%Z
      else Rejected "regularizer: an exponent must be a whole number of at least 0" [] [] ;;
      require (n <=? 512)%Z else PastLimit "regularizer" "the degree is past the limit of 40" ;;
      raised p (Z.to_nat n)
    | None => not_a_formula
    end
  end.

Definition curve_of e : result curve :=
  match e with
  | Exp a =>
    p <- expand a ;;
    match p with
    | [c; r] =>
      same "regularizer: the exponent at x = 1" (add c r) 0 ;;
      require negb (Qle_bool r 0) else Rejected "regularizer: f must rise" [] [] ;;
      require Qle_bool r 100 else PastLimit "regularizer" "the rate is past the limit of 100" ;;
      Ok (Exponential (reduce r))
    | _ => not_a_formula
    end
  | _ =>
    p <- expand e ;; let p := normal p in
    same "regularizer: f(1)" (at_fraction p 1) 1 ;;
    require (1 <? length p)%nat && never_negative (derivative p) else Rejected "regularizer: f must rise" [] [] ;;
    Ok (Polynomial p)
  end.

(** A greedy stage has no curve. *)
Definition compile_entry e : result (option curve) :=
  match e with Greedy => Ok None | Paper m => Ok (Some (PaperPower m)) | Formula e => c <- curve_of e ;;
  Ok (Some c) end.

Definition same_entry (a b : entry) : {a = b} + {a <> b}.
Proof. repeat first [apply Pos.eq_dec | apply Z.eq_dec | decide equality]. Defined.
Definition same_curve (a b : option curve) : {a = b} + {a <> b}.
Proof. repeat first [apply Pos.eq_dec | apply Z.eq_dec | decide equality]. Defined.

(** An entry that repeats the one before it is not worked out again. *)
Fixpoint compile_after before its_curve (S : schedule) : result (list (option curve)) :=
  match S with
  | [] => Ok []
  | e :: r => c <- (if same_entry e before then Ok its_curve else compile_entry e) ;; l <- compile_after e c r ;;
  Ok (c :: l)
  end.
Definition compile := compile_after Greedy None.

(** * Enclosures. A precision is the denominator to round to, and None is exact. *)

(** The order of 1 − f(0), by which a stage's objective is smaller than the value. *)
Definition scale_of c :=
  Qmin 1 match c with PaperPower _ => 1 | Polynomial p => sub 1 (hd 0 p) | Exponential r => r end.

(** For any N ≥ v, e^(−v) exceeds (1 − v/N)^N by at most v²/N. A rate is at most 100, and 16384 is the
    first power of 2 above 100², so that is at most 1/u. Powering loses under 2·N units in the last place. *)
Definition exp_bounds (u : positive) (v : Q) : interval :=
  let N := (16384 * u)%positive in
  let b := power_bounds (Some (2 * u * N)%positive) (sub 1 (v * (1 # N))) N in (fst b, add (snd b) (1 # u)).

Definition rounded_out (precision : option positive) y : interval :=
  match precision with
  | Some u => let a := (Qnum y * Zpos u / Zpos (Qden y))%Z in (a # u, a + 1 # u)
  | None => (y, y)
  end.

Definition curve_bounds c precision x : interval :=
  match c, precision with
  | PaperPower m, _ => power_bounds precision (sub 1 (sub 1 x * (1 # m))) m
  | Polynomial p, _ => rounded_out precision (at_fraction p x)
  | Exponential r, Some u => exp_bounds u (r * sub 1 x)
  | Exponential _, None => (0, 1)
  end.

Local Close Scope Q_scope.

Lemma whole_positive m : INR (Pos.to_nat m) = IZR (Zpos m).
Proof. now rewrite INR_IZR_INZ, positive_nat_Z. Qed.

Lemma positive_ge_1 m : 1 <= IZR (Zpos m).
Proof. apply IZR_le. lia. Qed.

Lemma exp_within u (v : Q) : 0 <= v <= 100 -> within (exp (- v)) (exp_bounds u v).
Proof.
  intro V. unfold exp_bounds. set (N := (16384 * u)%positive). pose proof (positive_ge_1 u).
  assert (Size : INR (Pos.to_nat N) = 16384 * IZR (Zpos u))
    by (unfold N; now rewrite whole_positive, Pos2Z.inj_mul, mult_IZR).
  assert (Base : Q2R (sub 1 (v * (1 # N))) = 1 - v / Pos.to_nat N) by (reals; rewrite real_fraction, whole_positive;
    lra).
  pose proof (share_bounds v (Pos.to_nat N) ltac:(lra) ltac:(lra)).
  pose proof (power_within (Some (2 * u * N)%positive) (sub 1 (v * (1 # N))) N ltac:(lra)) as W.
  pose proof (compound_interest v (Pos.to_nat N) ltac:(lra) ltac:(lia)).
  assert (v * v / Pos.to_nat N <= 1 / IZR (Zpos u)).
  { apply div_le; [lra |]. rewrite Size. replace (_ / _ * _) with 16384 by (field; lra). nra. }
  unfold within in *. cbn [fst snd]. rewrite Base in W. rewrite add_eq, real_fraction. lra.
Qed.

Lemma floor_bounds a b : IZR (a / Zpos b) <= IZR a / IZR (Zpos b) <= IZR (a / Zpos b) + 1.
Proof.
  pose proof (positive_ge_1 b). pose proof (Z.div_mod a (Zpos b)). pose proof (Z.mod_pos_bound a (Zpos b)).
  split; [apply le_div | apply div_le]; try lra; rewrite <- ?plus_IZR, <- mult_IZR; apply IZR_le; lia.
Qed.

Lemma rounded_within precision (y : Q) : within y (rounded_out precision y).
Proof.
  destruct precision as [u |]; unfold within; cbn [rounded_out fst snd]; [| lra].
  pose proof (floor_bounds (Qnum y * Zpos u) (Qden y)) as B. pose proof (positive_ge_1 u).
  rewrite !real_fraction, plus_IZR. rewrite mult_IZR in B. unfold Q2R. split; [apply div_le | apply le_div]; lra.
Qed.

Lemma curve_encloses c precision (x : Q) : sound c -> 0 <= x <= 1 -> within (curve_at c x) (curve_bounds c precision x).
Proof.
  intros Sound X. destruct c as [m | p | r]; cbn [curve_at curve_bounds sound] in *.
  - assert (E : base m x = sub 1 (sub 1 x * (1 # m))) by (reals; unfold base; rewrite real_fraction, whole_positive;
      lra).
    rewrite E. apply power_within. rewrite <- E. apply base_bounds; [lia | easy].
  - rewrite <- at_fraction_eq. apply rounded_within.
  - destruct precision as [u |].
    + replace (r * (x - 1)) with (- Q2R (r * sub 1 x)) by (reals; ring). apply exp_within. reals. nra.
    + unfold within. cbn [fst snd]. reals. split; [apply Rlt_le, exp_pos |]. rewrite <- exp_0 at 2. apply exp_rises.
      nra.
Qed.

(** * Derivatives *)

Lemma exp_derivative r x : derivable_pt_lim (fun x => exp (r * (x - 1))) x (r * exp (r * (x - 1))).
Proof.
  rewrite (Rmult_comm r (exp _)). apply (derivable_pt_lim_comp (fun x => r * (x - 1)) exp);
    [| apply derivable_pt_lim_exp].
  intros e E. exists (mkposreal 1 Rlt_0_1). intros h H _. replace (_ - r) with 0 by now field. now rewrite Rabs_R0.
Qed.

Lemma curve_derivative c x : derivable_pt_lim (curve_at c) x (slope_at c x).
Proof.
  destruct c as [m | p | r]; [| apply at_derivative | apply exp_derivative].
  pose proof (INR_ge_1 (Pos.to_nat m) ltac:(lia)).
  replace (slope_at _ x) with (Pos.to_nat m * base m x ^ pred (Pos.to_nat m) * / Pos.to_nat m) by (simpl; field; lra).
  apply base_derivative.
Qed.

Lemma slope_derivative c x : derivable_pt_lim (slope_at c) x (bend_at c x).
Proof.
  destruct c as [m | p | r]; [apply base_derivative | apply at_derivative |].
  apply (derivable_pt_lim_scal (fun x => exp (r * (x - 1)))), exp_derivative.
Qed.

Lemma curve_continuous c : continuity (curve_at c).
Proof. intro x. apply derivable_continuous_pt. eexists. apply curve_derivative. Qed.

Lemma rises_with_derivative g g' x y : (forall x, derivable_pt_lim g x (g' x)) -> (forall x, 0 <= x <= 1 ->
  0 <= g' x) ->
  0 <= x -> x <= y -> y <= 1 -> g x <= g y.
Proof.
  intros D P X [XY | ->] Y; [| lra]. destruct (MVT_cor2 g g' x y XY (fun c _ => D c)) as (c & E & C).
  specialize (P c ltac:(lra)). nra.
Qed.

Lemma curve_rises c : sound c -> curve_at c 1 = 1 /\ forall x y, 0 <= x -> x <= y -> y <= 1 ->
  curve_at c x <= curve_at c y.
Proof.
  intro Sound. split.
  - destruct c; simpl; [unfold base; replace (1 - _) with 1 by lra; apply pow1 | apply Sound |].
    now rewrite Rminus_diag_eq, Rmult_0_r, exp_0.
  - intros x y. apply (rises_with_derivative _ _ x y (curve_derivative c)). intros u U. destruct c; simpl in *.
    + apply pow_le, base_bounds; [lia | easy].
    + now apply Sound.
    + pose proof (exp_pos (rate * (u - 1))). nra.
Qed.

(** * A compiled schedule is the schedule of the text *)

Lemma limited_ok p q x : limited p = Ok q -> at_real q x = at_real p x.
Proof. intros [_ [_ [= <-]]%then_ok]%then_ok. apply at_normal. Qed.

Lemma raised_ok p x n : forall q, raised p n = Ok q -> at_real q x = at_real p x ^ n.
Proof.
  induction n; intro q; [intros [= <-]; simpl; reals; ring |].
  intros (s & S%IHn & ->%(limited_ok _ _ x))%bind_ok. now rewrite at_times, S.
Qed.

Lemma Int_part_whole n : Int_part (IZR n) = n.
Proof. unfold Int_part. rewrite <- (up_tech (IZR n) n); [lia | lra | apply IZR_lt; lia]. Qed.

Lemma expand_ok x e : forall p, expand e = Ok p -> meaning e x = at_real p x.
Proof.
  induction e; intro s; cbn [expand meaning]; try discriminate;
    try (intros (p & ->%IHe1 & (q & ->%IHe2 & Made)%bind_ok)%bind_ok).
  - intros ->%(limited_ok _ _ x). simpl. ring.
  - intros [= <-]. simpl. reals. ring.
  - intros (p & ->%IHe & [= <-])%bind_ok. change (- at_real p x = at_real (minus [] p) x). rewrite at_minus. simpl.
    ring.
  - now rewrite (limited_ok _ _ x Made), at_plus.
  - now rewrite (limited_ok _ _ x Made), at_minus.
  - now rewrite (limited_ok _ _ x Made), at_times.
  - destruct q as [| c []]; try discriminate. rewrite (limited_ok _ _ x Made), at_scaled. reals. simpl.
    rewrite Rmult_0_r, Rplus_0_r. lra.
  - destruct (as_constant q) as [c |] eqn:Constant; [| discriminate].
    apply then_ok in Made as [[Whole%eq_true _]%require_ok%andb_true_iff [_ ->%(raised_ok _ x)]%then_ok].
    replace (at_real q x) with (Q2R c) by (destruct q as [| ? []]; try discriminate; injection Constant as <-; simpl;
      reals; ring).
    now rewrite Whole, real_integer, Int_part_whole.
Qed.

Lemma curve_of_ok e c : curve_of e = Ok c -> sound c /\ forall x, meaning e x = curve_at c x.
Proof.
  destruct e; unfold curve_of; intros (p & Expanded & Made)%bind_ok;
    pose proof (fun x => expand_ok x _ _ Expanded) as Same.
  4: { destruct p as [| a [| r []]]; try discriminate.
       apply then_ok in Made as [Ends%same_ok [Rises%require_ok [Limit [= <-]]%then_ok]%then_ok].
       destruct (le_spec r 0) as [| Low]; [easy |]. destruct (le_spec r 100) as [High |]; [| easy].
       replace (Q2R 100) with 100 in High by (symmetry; apply (real_integer 100)). reals in Ends. reals in Low.
       simpl. reals. split; [lra |]. intro x. rewrite Same. simpl. f_equal. lra. }
  all: apply then_ok in Made as [Ends%same_ok [[_ Rises%never_negative_ok]%require_ok%andb_true_iff [= <-]]%then_ok];
    rewrite at_fraction_eq, real_1 in Ends; (split; [easy |]); intro x; cbn [curve_at]; now rewrite at_normal.
Qed.

(** Stage k of the schedule (greedy, g) has this curve. *)
Definition has_curve (greedy : nat -> bool) (g : nat -> R -> R) k c : Prop :=
  match c with
  | None => greedy k = true
  | Some c => greedy k = false /\ sound c /\ forall x, g k x = curve_at c x
  end.

Lemma compile_ok S curves : compile S = Ok curves ->
  length curves = length S /\ forall k, has_curve (is_greedy S) (regularizer S) k (item None curves k).
Proof.
  assert (Each : forall S before c l, compile_entry before = Ok c -> compile_after before c S = Ok l ->
    length l = length S /\ forall n, compile_entry (nth n S Greedy) = Ok (nth n l None)).
  { clear. induction S as [| e r IH]; intros before c l B; [intros [= <-]; split; [easy | now intros []] |].
    intros (d & D & (m & M & [= <-])%bind_ok)%bind_ok. assert (E : compile_entry e = Ok d)
      by (destruct (same_entry e before); congruence).
    destruct (IH e d m E M). split; [simpl; congruence | now intros []; simpl]. }
  intros [L C]%(Each _ Greedy None _ eq_refl). split; [easy |]. intro k. specialize (C (k - 1)%nat).
  unfold has_curve, is_greedy, regularizer, item. destruct (nth _ S _); try now injection C as <-.
  now apply bind_ok in C as (c & C%curve_of_ok & [= <-]).
Qed.

Lemma curves_are_schedule greedy g K curves : (forall k, has_curve greedy g k (curves k)) ->
  is_schedule greedy g K /\ exists G, has_integrals greedy g G K.
Proof.
  intro Has. assert (Each : forall k, greedy k = false -> exists c, sound c /\ g k = curve_at c).
  { intros k E. specialize (Has k). destruct (curves k) as [c |]; simpl in Has; [| congruence].
    exists c. split; [easy | now apply FunctionalExtensionality.functional_extensionality]. }
  assert (Schedule : is_schedule greedy g K) by (intros k _ (c & Sound & ->)%Each; now apply curve_rises).
  split; [easy |]. apply integrals_exist; [easy |]. intros k (c & _ & ->)%Each. apply curve_continuous.
Qed.
