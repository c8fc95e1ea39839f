(** What one vertex holds, as prices with masses, and the integrals of Statements.v over it. *)

From Coq Require Import Sorted Permutation.
From KStage Require Export Levels.
From Verified Require Export Arithmetic.

Definition holding := list (Q * Q).
Definition mass_from (h : holding) t := add_up (fun e : Q * Q => snd e * indicator (at_most t (fst e))) h.
Notation falling := (StronglySorted (fun a b : Q * Q => fst b <= fst a)).
Notation rising := (StronglySorted (fun a b : Q * Q => fst a <= fst b)).

Lemma mass_cons (p m : Q) h t : mass_from ((p, m) :: h) t = m * indicator (at_most t p) + mass_from h t.
Proof. reflexivity. Qed.

Lemma mass_permuted h h' t : Permutation h h' -> mass_from h t = mass_from h' t.
Proof. unfold mass_from. induction 1; simpl; lra. Qed.

(** [constructor], as long as it leaves inequalities alone. *)
Ltac build := repeat lazymatch goal with |- _ <= _ => fail | _ => constructor end.

(** * Merge sort, dearest first *)

Fixpoint merge (a : holding) : holding -> holding -> holding := fix with_a b done :=
  match a, b with
  | [], rest | rest, [] => rev_append done rest
  | x :: a', y :: b' => if Qle_bool (fst y) (fst x) then merge a' b (x :: done) else with_a b' (y :: done)
  end.
Definition sort (l : holding) := balanced (fun e => [e]) (fun a b => merge a b []) l [].

Lemma merge_sorts a : falling a -> forall b, falling b -> forall done,
  exists c, merge a b done = rev_append done c /\ falling c /\ Permutation (a ++ b) c.
Proof.
  induction 1 as [| x a A IHa X]; [intros b; exists b; now destruct b |].
  induction 1 as [| y b B IHb Y]; intro done; [exists (x :: a); rewrite app_nil_r; now build |].
  cbn [merge]. destruct (le_spec (fst y) (fst x)).
  - destruct (IHa (y :: b) (SSorted_cons _ B Y) (x :: done)) as (c & E & C & P). exists (x :: c).
    build; auto. rewrite <- P. apply Forall_app. build; auto.
    revert Y. apply Forall_impl. intros. lra.
  - destruct (IHb (y :: done)) as (c & E & C & P). exists (y :: c).
    build; auto; rewrite <- P; [| symmetry; apply Permutation_middle].
    apply Forall_app. build; auto; [lra |]. revert X. apply Forall_impl. intros. lra.
Qed.

Lemma sort_sorts l : falling (sort l) /\ Permutation l (sort l).
Proof.
  rewrite <- (app_nil_r l) at 2.
  apply (balanced_keeps _ _ (fun l s => falling s /\ Permutation l s)); [| | now build].
  - now build.
  - intros p q a b [A ->] [B ->]. now destruct (merge_sorts a A b B []) as (c & -> & C).
Qed.

Lemma rising_reversed h : rising h -> falling (rev h).
Proof.
  induction 1 as [| x h _ IH X%Forall_rev]; [constructor |]. simpl.
  induction IH; inversion_clear X; simpl; constructor; auto using SSorted_nil. apply Forall_app. auto.
Qed.

(** * A vertex keeps the dearest mass that fits, cheapest first and each price once. *)

Definition hold p x (kept : holding) : holding :=
  match kept with (q, y) :: r => if Qeq_bool p q then (q, add x y) :: r else (p, x) :: kept | [] => [(p, x)] end.

Local Open Scope Q_scope.

Fixpoint keep room (l kept : holding) : holding :=
  match l with
  | [] => kept
  | (p, m) :: r => let x :=
    Qmin m room in if Qle_bool x 0 then keep room r kept else keep (sub room x) r (hold p x kept)
  end.

Definition receive capacity sent before := keep capacity (merge (sort sent) (rev' before) []) [].
Definition revenue : holding -> Q := tally (fun e => snd e * fst e).
Definition revenue_below q : holding -> Q := tally (fun e => snd e * Qmin q (fst e)).

(** * Bounds on p ↦ ∫_0^p g, given bounds [slope] on g(t) in terms of the mass held at t or more.
    Each piece starts at a price, and a search tree finds the last that starts at or below p. *)

Definition piece := (Q * (Q -> interval))%type.
Definition line from (base slope : interval) p : interval :=
  let width := sub p from in (add (fst base) (width * fst slope), add (snd base) (width * snd slope)).

Fixpoint pieces (slope : Q -> interval) from base mass (h : holding) (below : list piece) :=
  let this := line from base (slope mass) in
  match h with
  | [] => (from, this) :: below
  | (q, m) :: r => pieces slope q (this q) (sub mass m) r ((from, this) :: below)
  end.

Definition fork (a b : piece) : piece :=
  (Qmin (fst a) (fst b), fun p => if Qle_bool (fst a) p then snd a p else snd b p).
Definition area_bounds slope h :=
  snd (balanced (fun a => a) fork (pieces slope 0 (0, 0) (tally snd h) h []) (0, fun _ => (0, 0))).

Fixpoint scan (l : list piece) p default :=
  match l with [] => default | a :: r => if Qle_bool (fst a) p then snd a p else scan r p default end.

Local Close Scope Q_scope.

Lemma area_bounds_scans slope h (p : Q) : 0 <= p ->
  area_bounds slope h p = scan (pieces slope 0 (0, 0) (tally snd h) h [])%Q p (0, 0)%Q.
Proof.
  intro P. unfold area_bounds. generalize (pieces slope 0 (0, 0) (tally snd h) h [])%Q. intro l.
  assert (App : forall l m d, scan (l ++ m) p d = scan l p (scan m p d))
    by (induction l0; intros; simpl; now rewrite ?IHl0).
  set (last := (0, fun _ : Q => (0, 0))%Q).
  assert (Rg : forall d, scan (l ++ [last]) p d = scan [balanced (fun a => a) fork l last] p d).
  { apply (balanced_keeps _ _ (fun l a => forall d, scan l p d = scan [a] p d)); try reflexivity.
    intros m n a b A B d. rewrite App, A, B. simpl.
    destruct (le_spec (fst a) p), (le_spec (fst b) p), (le_spec (Qmin (fst a) (fst b)) p) as [M | M]; try reflexivity;
      exfalso; revert M; reals; minmax; lra. }
  specialize (Rg (snd (balanced (fun a => a) fork l last) p)). rewrite App in Rg. simpl in Rg.
  destruct (le_spec 0 p); [| rewrite real_0 in *; lra]. rewrite Rg. now destruct (Qle_bool (fst _) p).
Qed.

Section Levels.
  Variable I : instance.
  Hypothesis V : valid I.

  Definition is_level p := 0 <= p /\ (p <= 0 \/ member p (levels I)).
  Definition lawful : holding -> Prop := Forall (fun e : Q * Q => is_level (fst e) /\ 0 <= snd e).

  Lemma level_0 : is_level 0%Q.
  Proof. unfold is_level. rewrite real_0. lra. Qed.

  Lemma mass_nonnegative h t : lawful h -> 0 <= mass_from h t.
  Proof. induction 1 as [| [p m] h [_ M]]; [now right |]. rewrite mass_cons. simpl in M. indicators; lra. Qed.

  Lemma mass_beyond h p t : Forall (fun e : Q * Q => fst e <= p) h -> p < t -> mass_from h t = 0.
  Proof. induction 1 as [| [q m] h M _ IH]; [easy |]. intro. rewrite mass_cons, IH; auto. simpl in M. indicators; lra.
  Qed.

  Lemma mass_whole h t : Forall (fun e : Q * Q => t <= fst e) h -> mass_from h t = add_up (fun e : Q * Q => snd e) h.
  Proof. induction 1 as [| [q m] h M _ IH]; [easy |]. rewrite mass_cons, IH. simpl in *. indicators; lra. Qed.

  Lemma hold_adds (p x : Q) kept : is_level p -> 0 <= x -> lawful kept -> rising kept -> Forall (fun e :
    Q * Q => p <= fst e) kept ->
    let h := hold p x kept in lawful h /\ rising h /\ Forall (fun e : Q * Q => p <= fst e) h /\
    forall t, mass_from h t = x * indicator (at_most t p) + mass_from kept t.
  Proof.
    intros P X L Rg A. assert (New : let h := (p, x) :: kept in lawful h /\ rising h /\ Forall (fun e :
      Q * Q => p <= fst e) h)
      by (split; [| split]; constructor; simpl; auto; lra).
    destruct kept as [| [q y] r]; cbn [hold]; [| destruct (Qeq_bool p q) eqn:E]; try (repeat split; apply New).
    apply eq_true in E. inversion_clear L as [| ? ? [Lq Y]]. inversion_clear Rg. inversion_clear A.
    cbn [fst snd] in *. cbv zeta.
    repeat split; [constructor; auto .. |]; [split; [assumption | simpl; rewrite add_eq; lra] |].
    intro. rewrite !mass_cons, add_eq. indicators; lra.
  Qed.

  Lemma keep_keeps l : falling l -> lawful l -> forall (room : Q) kept, 0 <= room -> lawful kept -> rising kept ->
    Forall (fun a : Q * Q => Forall (fun e : Q * Q => fst a <= fst e) kept) l ->
    let h := keep room l kept in
    lawful h /\ rising h /\ forall t, mass_from h t = mass_from kept t + Rmin room (mass_from l t).
  Proof.
    induction 1 as [| [p m] r F IH Below]; intros L room kept N K Rg A; cbn [keep].
    - repeat split; auto. intro. change (mass_from [] t) with 0. minmax; lra.
    - apply Forall_cons_iff in L as [[P M] L'], A as [Ap A']. cbn [fst snd] in *.
      pose proof (min_cases m room) as X. rewrite <- real_min in X. revert X. generalize (Qmin m room). intros x X.
      assert (Split : forall t, Rmin room (mass_from ((p, m) :: r) t) =
                                x * indicator (at_most t p) + Rmin (room - x) (mass_from r t)).
      { intro t. rewrite mass_cons. generalize (mass_nonnegative r t L') (mass_beyond r p t Below).
        indicators; minmax; lra. }
      destruct (le_spec x 0) as [Sign | Sign]; rewrite real_0 in Sign.
      + destruct (IH L' room kept N K Rg A') as (? & ? & E). repeat split; auto. intro t. rewrite E, Split.
        replace (Q2R x) with 0 by lra. minmax; lra.
      + destruct (hold_adds p x kept P ltac:(lra) K Rg Ap) as (K' & Rg' & A2 & E').
        destruct (IH L' (sub room x) _ ltac:(rewrite sub_eq; lra) K' Rg') as (? & ? & E).
        * revert Below. apply Forall_impl. intros a Ha. revert A2. apply Forall_impl. intros. lra.
        * repeat split; auto. intro t. rewrite E, E', Split, sub_eq. ring.
  Qed.

  Lemma receive_keeps (n : Q) sent before : 0 <= n -> lawful sent -> lawful before -> rising before ->
    let h := receive n sent before in
    lawful h /\ rising h /\ forall t, mass_from h t = Rmin n (mass_from sent t + mass_from before t).
  Proof.
    intros N S B Rising%rising_reversed. unfold receive. rewrite rev'_rev. destruct (sort_sorts sent) as [Sorted Same].
    destruct (merge_sorts _ Sorted _ Rising []) as (l & -> & F & P). rewrite <- Same, <- Permutation_rev in P.
    cbn [rev_append].
    destruct (keep_keeps _ F) with (room := n) (kept := @nil (Q * Q)) as (L & Rg & E); try easy || constructor.
    - unfold lawful. rewrite <- P. now apply Forall_app.
    - now apply Forall_forall.
    - assumption.
    - split; [assumption |]. intro t. rewrite E, <- (mass_permuted _ _ t P). unfold mass_from. rewrite add_up_app.
      apply Rplus_0_l.
  Qed.

  Lemma integral_cut p q g : is_level p ->
    integral I q (fun t => indicator (at_most t p) * g t) = integral I (Rmin q p) g.
  Proof. intros [_ P]. apply area_cut; auto using levels_ascending. Qed.

  Lemma integral_held h q : lawful h -> 0 <= q ->
    integral I q (mass_from h) = add_up (fun e : Q * Q => snd e * Rmin q (fst e)) h.
  Proof.
    intros L Q0. induction L as [| [p m] h [P _] _ IH]; [apply integral_zero |].
    rewrite (integral_eq _ _ _ (fun t => indicator (at_most t p) * m + mass_from h t))
      by (intro; rewrite mass_cons; ring).
    rewrite integral_plus, IH, (integral_cut p q (fun _ => m)), integral_const; [easy | | assumption].
    apply Rmin_glb; [assumption | apply P].
  Qed.

  Lemma integral_mass h (q : Q) : lawful h -> 0 <= q -> integral I q (mass_from h) = revenue_below q h.
  Proof. intros. unfold revenue_below. rewrite integral_held, tally_eq by easy. apply add_up_eq; intros. now reals. Qed.

  Lemma integral_revenue_of h : lawful h -> integral I (top_price I) (mass_from h) = revenue h.
  Proof.
    intro L. rewrite integral_held by auto using top_price_nonneg. unfold revenue. rewrite tally_eq.
    apply add_up_eq. intros e [[_ P] _]%(proj1 (Forall_forall _ _) L). rewrite Rmin_right; [now reals |].
    destruct P as [P | P]; [rewrite P; apply top_price_nonneg | now apply member_le_top].
  Qed.

  Lemma line_within g (a p : Q) base slope : is_level a -> is_level p -> a <= p -> within (integral I a g) base ->
    (forall t, a < t <= p -> within (g t) slope) -> within (integral I p g) (line a base slope p).
  Proof.
    intros A P L B G. set (mixed c t := indicator (at_most t a) * (g t - c) + indicator (at_most t p) * c).
    assert (Mixed : forall c, integral I p (mixed c) = integral I a g + (p - a) * c).
    { intro c. unfold mixed. rewrite integral_plus, (integral_cut a p (fun t => g t - c)), (integral_cut p p (fun _ =>
      c)) by easy.
      rewrite !Rmin_right by lra.
      rewrite integral_minus, !integral_const by (apply A || apply P). ring. }
    assert (Whole : integral I p (fun t => indicator (at_most t p) * g t) = integral I p g)
      by (now rewrite integral_cut, Rmin_right by (easy || lra)).
    assert (integral I p (mixed (fst slope)) <= integral I p g <= integral I p (mixed (snd slope))) as Bounds.
    { rewrite <- Whole. split; apply integral_le; auto; intro t; specialize (G t); unfold mixed, within in *;
      indicators; lra. }
    rewrite !Mixed in Bounds. unfold within, line in *. cbn [fst snd]. reals. lra.
  Qed.

  Lemma pieces_within g slope (p : Q) d h : is_level p -> lawful h -> rising h -> forall (from : Q) base (mass :
    Q) below,
    is_level from -> Forall (fun e : Q * Q => from <= fst e) h -> within (integral I from g) base ->
      mass = add_up (fun e : Q * Q => snd e) h :> R ->
    (forall t (s : Q), from < t -> s = mass_from h t :> R -> within (g t) (slope s)) ->
    (p < from -> within (integral I p g) (scan below p d)) ->
    within (integral I p g) (scan (pieces slope from base mass h below) p d).
  Proof.
    intros P L Rg. induction Rg as [| [q m] r Rg IH Rest]; intros from base mass below F A B M G Below; cbn [pieces].
    - simpl. destruct (le_spec from p); auto. apply line_within; auto. intros t T. now apply G.
    - inversion_clear L as [| ? ? [Lq _] L']. inversion_clear A as [| ? ? Fq _]. cbn [fst] in *.
      assert (Line : forall x : Q, is_level x -> from <= x <= q ->
        within (integral I x g) (line from base (slope mass) x)).
      { intros x X W. apply line_within; try easy. intros t T. apply G; [easy |]. rewrite mass_whole; [easy |].
        constructor; [simpl; lra |]. revert Rest. apply Forall_impl. intros. lra. }
      apply IH; auto.
      + apply Line; [easy | lra].
      + rewrite sub_eq, M. simpl. ring.
      + intros t s T S. apply G; [lra |]. rewrite mass_cons. indicators; lra.
      + intro. simpl. destruct (le_spec from p); auto. apply Line; [easy | lra].
  Qed.

  Lemma area_bounds_within g slope h (p : Q) : is_level p -> lawful h -> rising h ->
    (forall t (s : Q), s = mass_from h t :> R -> within (g t) (slope s)) ->
      within (integral I p g) (area_bounds slope h p).
  Proof.
    intros P L Rg G. rewrite area_bounds_scans by apply P. apply pieces_within; auto using level_0, tally_eq.
    - revert L. apply Forall_impl. rewrite real_0. now intros e [[E _] _].
    - unfold within, integral. cbn [fst snd]. rewrite real_0, area_before by auto using levels_ascending, Rle_refl. lra.
    - rewrite real_0. destruct P. lra.
  Qed.
End Levels.
