(** Finite sums, maxima, powers and indicators. *)

Require Export Lra Lia Setoid.
Require FunctionalExtensionality.
From KStage Require Export Statements.

Arguments INR : simpl never.

(** With this, [rewrite] can use an inequality on a whole side of another. *)
#[export] Instance at_most_preorder : PreOrder Rle.
Proof. split; [exact Rle_refl | exact Rle_trans]. Qed.

Lemma INR_ge_1 (n : nat) : (1 <= n)%nat -> 1 <= n.
Proof. apply (le_INR 1). Qed.

Lemma scale_le_r x y a : x <= y -> 0 <= a -> x * a <= y * a.
Proof. nra. Qed.

Lemma scale_le a x y : 0 <= a -> x <= y -> a * x <= a * y.
Proof. nra. Qed.

Lemma le_div a b c : 0 < c -> a * c <= b -> a <= b / c.
Proof. intros. apply (Rmult_le_reg_r c); [easy |]. now replace (b / c * c) with b by (field; lra). Qed.

Lemma div_le a b c : 0 < b -> a <= c * b -> a / b <= c.
Proof. intros. apply (Rmult_le_reg_r b); [easy |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma lt_div a b c : 0 < c -> a * c < b -> a < b / c.
Proof. intros. apply (Rmult_lt_reg_r c); [easy |]. now replace (b / c * c) with b by (field; lra). Qed.

Lemma div_lt a b c : 0 < b -> a < c * b -> a / b < c.
Proof. intros. apply (Rmult_lt_reg_r b); [easy |]. now replace (a / b * b) with a by (field; lra). Qed.

Lemma share_bounds a b : 0 < b -> 0 <= a <= b -> 0 <= a / b <= 1.
Proof. split; [apply le_div | apply div_le]; lra. Qed.

Lemma min_cases a b : a < b /\ Rmin a b = a \/ b <= a /\ Rmin a b = b.
Proof. unfold Rmin. destruct (Rle_dec a b); lra. Qed.

Lemma max_cases a b : a < b /\ Rmax a b = b \/ b <= a /\ Rmax a b = a.
Proof. unfold Rmax. destruct (Rle_dec a b); lra. Qed.

(** Splits on the arguments of every minimum and maximum in the goal. *)
Ltac minmax :=
  repeat match goal with
  | |- context [Rmin ?a ?b] => generalize (min_cases a b); generalize (Rmin a b)
  | |- context [Rmax ?a ?b] => generalize (max_cases a b); generalize (Rmax a b)
  end; intros.

Lemma power_le_1 x n : 0 <= x <= 1 -> x ^ n <= 1.
Proof. intro. induction n; simpl; nra. Qed.

Lemma power_antitone x m n : 0 <= x <= 1 -> (m <= n)%nat -> x ^ n <= x ^ m.
Proof. intros B L. induction L; simpl; [lra |]. pose proof (pow_le x m0 (proj1 B)). nra. Qed.

Lemma at_most_spec x y : reflect (x <= y) (at_most x y).
Proof. unfold at_most. destruct (Rle_dec x y); now constructor. Qed.

Lemma equals_spec x y : reflect (x = y) (equals x y).
Proof. unfold equals. destruct (at_most_spec x y), (at_most_spec y x); constructor; lra. Qed.

Lemma indicator_nonneg b : 0 <= indicator b.
Proof. destruct b; simpl; lra. Qed.

Lemma indicator_le t p : t <= p /\ indicator (at_most t p) = 1 \/ p < t /\ indicator (at_most t p) = 0.
Proof. destruct (at_most_spec t p); simpl; lra. Qed.

Lemma sum_S n g : sum (S n) g = sum n g + g (S n).
Proof. reflexivity. Qed.

Lemma sum_O g : sum 0 g = 0.
Proof. reflexivity. Qed.

Lemma sum_le n g h : (forall i, i ∈ [n] -> g i <= h i) -> sum n g <= sum n h.
Proof.
  induction n; intro L; [apply Rle_refl |]. rewrite !sum_S.
  apply Rplus_le_compat; [apply IHn; intros |]; apply L; lia.
Qed.

Lemma sum_eq n g h : (forall i, i ∈ [n] -> g i = h i) -> sum n g = sum n h.
Proof. intro E. apply Rle_antisym; apply sum_le; intros; rewrite E by assumption; apply Rle_refl. Qed.

Lemma sum_const n a : ∑ i ∈ [n], a = n * a.
Proof. induction n; [rewrite sum_O; change (INR 0) with 0 | rewrite sum_S, IHn, S_INR]; ring. Qed.

Lemma sum_zero n g : (forall i, i ∈ [n] -> g i = 0) -> sum n g = 0.
Proof. intro E. rewrite (sum_eq _ _ _ E), sum_const. ring. Qed.

Lemma sum_nonneg n g : (forall i, i ∈ [n] -> 0 <= g i) -> 0 <= sum n g.
Proof. intro L. rewrite <- (sum_le _ _ _ L), sum_const. lra. Qed.

Lemma sum_plus n g h : ∑ i ∈ [n], (g i + h i) = sum n g + sum n h.
Proof. induction n; [rewrite !sum_O | rewrite !sum_S, IHn]; ring. Qed.

Lemma sum_minus n g h : ∑ i ∈ [n], (g i - h i) = sum n g - sum n h.
Proof. induction n; [rewrite !sum_O | rewrite !sum_S, IHn]; ring. Qed.

Lemma sum_scale n a g : ∑ i ∈ [n], a * g i = a * sum n g.
Proof. induction n; [rewrite !sum_O | rewrite !sum_S, IHn]; ring. Qed.

Lemma sum_swap m n (g : nat -> nat -> R) : ∑ i ∈ [m], ∑ j ∈ [n], g i j = ∑ j ∈ [n], ∑ i ∈ [m], g i j.
Proof.
  induction m; [symmetry; now apply sum_zero |].
  rewrite sum_S, IHm, <- sum_plus. apply sum_eq; intros. now rewrite sum_S.
Qed.

Lemma sum_telescope n (g : nat -> R) : ∑ k ∈ [n], (g k - g (k - 1)%nat) = g n - g O.
Proof. induction n; [rewrite sum_O | rewrite sum_S, IHn; simpl; rewrite Nat.sub_0_r]; ring. Qed.

Lemma sum_last n g : (1 <= n)%nat -> sum n g = sum (n - 1) g + g n.
Proof. destruct n; [lia |]. intros _. simpl (S n - 1)%nat. rewrite Nat.sub_0_r. apply sum_S. Qed.

Lemma sum_prefix m n g : (m <= n)%nat -> (forall i, i ∈ [n] -> 0 <= g i) -> sum m g <= sum n g.
Proof.
  induction 1 as [| n L IH]; intro P; [lra |]. rewrite sum_S, IH by (intros; apply P; lia).
  assert (0 <= g (S n)) by (apply P; lia). lra.
Qed.

Lemma sum_single n j g : j ∈ [n] -> (forall i, i <> j -> g i = 0) -> sum n g = g j.
Proof.
  intros J Z. induction n; [lia |]. rewrite sum_S. destruct (Nat.eq_dec j (S n)) as [-> | N].
  - rewrite sum_zero by (intros; apply Z; lia). ring.
  - rewrite IHn, (Z (S n)) by lia. ring.
Qed.

Lemma sum_term n j g : j ∈ [n] -> (forall i, i ∈ [n] -> 0 <= g i) -> g j <= sum n g.
Proof.
  intros J P. rewrite <- (sum_prefix j n), sum_last by (assumption || lia).
  pose proof (sum_nonneg (j - 1) g ltac:(intros; apply P; lia)). lra.
Qed.

Lemma sum_vanishes n g : (forall i, i ∈ [n] -> 0 <= g i) -> sum n g <= 0 -> forall i, i ∈ [n] -> g i = 0.
Proof. intros P Z i Ri. pose proof (sum_term n i g Ri P). specialize (P i Ri). lra. Qed.

Lemma sum_tight n g h : (forall i, i ∈ [n] -> g i <= h i) -> sum n h <= sum n g -> forall i, i ∈ [n] -> h i <= g i.
Proof.
  intros L E i Ri. pose proof (sum_term n i (fun i => h i - g i) Ri ltac:(intros a Ra%L; cbv beta; lra)) as T.
  rewrite sum_minus in T. lra.
Qed.

Lemma sum_stops m n g : (m <= n)%nat -> (forall i, (m < i <= n)%nat -> g i = 0) -> sum n g = sum m g.
Proof. induction 1 as [| n L IH]; intro Z; [easy |]. rewrite sum_S, IH, Z by (intros; try apply Z; lia). ring. Qed.

Lemma max_or_0_nonneg n g : 0 <= max_or_0 n g.
Proof. induction n; simpl; minmax; lra. Qed.

Lemma max_or_0_le n g b : 0 <= b -> (forall i, i ∈ [n] -> g i <= b) -> max_or_0 n g <= b.
Proof. intro B. induction n; intro L; [easy |]. apply Rmax_lub; [apply IHn; intros |]; apply L; lia. Qed.

Lemma max_or_0_ge n g i : i ∈ [n] -> g i <= max_or_0 n g.
Proof.
  induction n; intro Rg; [lia |]. simpl. destruct (Nat.eq_dec i (S n)) as [-> | N]; [apply Rmax_r |].
  rewrite IHn by lia. apply Rmax_l.
Qed.

(** An arrival of size b, whose choices gain g, can gain b times the greatest. *)
Lemma best_choice n g b : 0 <= b -> exists z, (forall c, 0 <= z c) /\ sum n z <= b /\
  ∑ c ∈ [n], z c * g c = b * max_or_0 n g.
Proof.
  intro B. assert (max_or_0 n g = 0 \/ exists c, c ∈ [n] /\ max_or_0 n g = g c) as [-> | (c & Rc & ->)].
  { induction n; [now left |]. simpl. destruct (max_cases (max_or_0 n g) (g (S n))) as [[_ ->] | [_ ->]].
    - right. exists (S n). split; [lia | easy].
    - destruct IHn as [| (c & Rc & E)]; [now left | right; exists c; split; [lia | easy]]. }
  - exists (fun _ => 0). rewrite !sum_zero by (intros; ring). repeat split; intros; lra.
  - exists (fun d => if (d =? c)%nat then b else 0).
    rewrite !(sum_single n c), Nat.eqb_refl by (assumption || (intros d ->%Nat.eqb_neq; ring)).
    repeat split; [intro d; destruct (d =? c)%nat |]; lra.
Qed.

Section Batch.
  Variables (I : instance) (k : nat).

  Lemma batch_le g h :
    (forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> g i c <= h i c) ->
    batch_sum I k g <= batch_sum I k h.
  Proof. intro L. do 2 (apply sum_le; intros). auto. Qed.

  Lemma batch_eq g h :
    (forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> g i c = h i c) ->
    batch_sum I k g = batch_sum I k h.
  Proof. intro L. do 2 (apply sum_eq; intros). auto. Qed.

  Lemma batch_nonneg g :
    (forall i c, i ∈ [arrivals I k] -> c ∈ [configurations I k i] -> 0 <= g i c) -> 0 <= batch_sum I k g.
  Proof. intro L. do 2 (apply sum_nonneg; intros). auto. Qed.

  Lemma batch_plus g h : batch_sum I k (fun i c => g i c + h i c) = batch_sum I k g + batch_sum I k h.
  Proof. unfold batch_sum. rewrite <- sum_plus. apply sum_eq; intros. apply sum_plus. Qed.

  Lemma batch_scale a g : batch_sum I k (fun i c => a * g i c) = a * batch_sum I k g.
  Proof. unfold batch_sum. rewrite <- sum_scale. apply sum_eq; intros. apply sum_scale. Qed.

  Lemma batch_swap n (g : nat -> nat -> nat -> R) :
    ∑ j ∈ [n], batch_sum I k (g j) = batch_sum I k (fun i c => ∑ j ∈ [n], g j i c).
  Proof. unfold batch_sum. rewrite sum_swap. apply sum_eq; intros. apply sum_swap. Qed.
End Batch.

Lemma batch_minus I k g h : batch_sum I k (fun i c => g i c - h i c) = batch_sum I k g - batch_sum I k h.
Proof. unfold batch_sum. rewrite <- sum_minus. apply sum_eq; intros. apply sum_minus. Qed.

Global Opaque sum.
