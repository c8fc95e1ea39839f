(** The recursion, the polynomial lemma and the convexity of F_k. One inequality, [tangent], gives all three. *)

From KStage Require Export Sums.

(** M^(m+1) lies above its tangent at b. *)
Lemma tangent m M b : 0 <= M -> 0 <= b -> (((m : nat) + 1) * M - m * b) * b ^ m <= M ^ S m.
Proof.
  intros PM Pb. induction m; [simpl; change (INR 0) with 0; lra |].
  rewrite S_INR. simpl in *. apply (scale_le M _ _ PM) in IHm.
  assert (0 <= (m + 1) * b ^ m * ((M - b) * (M - b))); [| lra].
  pose proof (pos_INR m). pose proof (pow_le b m Pb).
  apply Rmult_le_pos; [| generalize (M - b); intro]; nra.
Qed.

Lemma base_bounds (m : nat) x : (1 <= m)%nat -> 0 <= x <= 1 -> 0 <= 1 - (1 - x) / m <= 1.
Proof. intros M%INR_ge_1 X. pose proof (share_bounds (1 - x) m). lra. Qed.

Lemma f_closed K k x : (k < K)%nat -> f K k x = (1 - (1 - x) / (K - k)%nat) ^ (K - k).
Proof. intros L%Nat.ltb_lt. unfold f. now rewrite L. Qed.

Lemma f_last K x : f K K x = indicator (equals x 1).
Proof. unfold f. now rewrite Nat.ltb_irrefl. Qed.

Lemma f_bounds K k x : (k < K)%nat -> 0 <= x <= 1 -> 0 <= f K k x <= 1.
Proof.
  intros L X. rewrite f_closed by assumption.
  split; [apply pow_le | apply power_le_1]; apply base_bounds; auto; lia.
Qed.

Lemma f_at_1 K k : (k < K)%nat -> f K k 1 = 1.
Proof.
  intro L. rewrite f_closed by assumption. replace (1 - _) with 1 by lra. apply pow1.
Qed.

Lemma f_linear K k x : K = S k -> f K k x = x.
Proof.
  intros ->. rewrite f_closed by lia. replace (S k - k)%nat with 1%nat by lia.
  change (INR 1) with 1. cbn [pow]. field.
Qed.

(** With k = 0 the closed form continues to f_0, whose value at 0 is 1 − Γ(K). *)
Lemma f_first K : (1 <= K)%nat -> f K 0 0 = 1 - Gamma K.
Proof. intro L. rewrite f_closed, Nat.sub_0_r, Rminus_0_r by lia. unfold Gamma. ring. Qed.

Lemma Gamma_bounds K : (1 <= K)%nat -> 0 <= Gamma K <= 1.
Proof. intro L. pose proof (f_first K L). pose proof (f_bounds K 0 0 L). lra. Qed.

Lemma step_le K k x y : (k < K)%nat -> 0 <= x -> 0 <= y <= 1 - x -> (1 - y) * f K (S k) (x + y) <= f K k x.
Proof.
  intros L X Y. destruct (Nat.eq_dec K (S k)) as [E | N].
  - rewrite (f_linear K k), <- E, f_last by assumption.
    destruct (equals_spec (x + y) 1); simpl; nra.
  - rewrite !f_closed by lia. replace (K - k)%nat with (S (K - S k)) by lia.
    assert (M : (1 <= K - S k)%nat) by lia. revert M. generalize (K - S k)%nat. intros m M.
    rewrite <- (tangent m _ (1 - (1 - (x + y)) / m)) by (apply base_bounds; [lia | lra]).
    right. rewrite S_INR. apply INR_ge_1 in M. field. lra.
Qed.

Lemma step_attained K k x :
  (k < K)%nat -> let y := (1 - x) / (K - k)%nat in (1 - y) * f K (S k) (x + y) = f K k x.
Proof.
  intros L y. subst y. destruct (Nat.eq_dec K (S k)) as [E | N].
  - rewrite (f_linear K k) by assumption. replace (K - k)%nat with 1%nat by lia. change (INR 1) with 1.
    replace (x + (1 - x) / 1) with 1 by field. rewrite <- E, f_last.
    destruct (equals_spec 1 1); simpl; lra.
  - rewrite !f_closed by lia. replace (K - k)%nat with (S (K - S k)) by lia.
    assert (M : (1 <= K - S k)%nat) by lia. revert M. generalize (K - S k)%nat. intros m M%INR_ge_1.
    cbn [pow]. do 2 f_equal. rewrite S_INR. field. lra.
Qed.

Lemma step_maximum K k x : (k < K)%nat -> 0 <= x <= 1 ->
  is_maximum (fun y => 0 <= y <= 1 - x) (fun y => (1 - y) * f K (S k) (x + y)) ((1 - x) / (K - k)%nat) (f K k x).
Proof.
  intros L X. assert (1 <= (K - k)%nat) by (apply INR_ge_1; lia). repeat split.
  - apply le_div; lra.
  - apply div_le; nra.
  - now apply step_attained.
  - intros. now apply step_le.
Qed.

(** Along loads that rise from 0, what the earlier stages paid keeps pace with f_k. *)
Lemma telescoped K k (h : nat -> R) :
  (k < K)%nat -> h O = 0 -> (forall s, s ∈ [k] -> h (s - 1)%nat <= h s) -> h k <= 1 ->
  0 <= h k /\ f K k (h k) - ∑ s ∈ [k], (h s - h (s - 1)%nat) * f K s (h s) <= 1 - Gamma K.
Proof.
  intros L Z. induction k; intros Up Top.
  - rewrite sum_O, Z, f_first by lia. lra.
  - pose proof (Up (S k) ltac:(lia)) as U. rewrite sum_S. replace (S k - 1)%nat with k in * by lia.
    destruct IHk as [P IH]; [lia | intros; apply Up; lia | lra |].
    pose proof (step_le K k (h k) (h (S k) - h k) ltac:(lia) P ltac:(lra)) as Step.
    replace (h k + (h (S k) - h k)) with (h (S k)) in Step by ring. lra.
Qed.

Lemma lemma_1_holds : lemma_1.
Proof.
  intros K [| k] x y Rg X Z Up Top; [lia |]. replace (S k - 1)%nat with k in * by lia.
  destruct (telescoped K k (fun s => y (S s))) as [P T]; [lia | assumption | | lra |].
  - intros s Rs. replace (S (s - 1)) with s by lia. auto.
  - rewrite (sum_eq _ _ (fun s => (y (S s) - y s) * f K s (y (S s)))) in T.
    + pose proof (step_le K k (y (S k)) x ltac:(lia) P ltac:(lra)). lra.
    + intros s Rs. now replace (S (s - 1)) with s by lia.
Qed.

Lemma strict_tangent m M b : 0 <= M -> 0 <= b -> M <> b -> (1 <= m)%nat -> ((m + 1) * M - m * b) * b ^ m < M ^ S m.
Proof.
  intros PM Pb N L. destruct m; [lia |]. destruct Pb as [Pb | <-].
  - pose proof (scale_le M _ _ PM (tangent m M b PM (Rlt_le _ _ Pb))). rewrite S_INR. simpl in *.
    assert (0 < (m + 1) * b ^ m * ((M - b) * (M - b))); [| lra].
    pose proof (pos_INR m). pose proof (pow_lt b m Pb). apply Rmult_lt_0_compat; nra.
  - pose proof (pow_lt M (S (S m)) ltac:(lra)). simpl in *. lra.
Qed.

(** F_k lies strictly above its tangents, also beyond 1. *)
Lemma F_above_tangent K k x y : (k < K)%nat -> 0 <= x -> 0 <= y -> x <> y -> f K k x * (y - x) < F K k y - F K k x.
Proof.
  intros L X Y N. rewrite f_closed by assumption. unfold F.
  assert (M : (1 <= K - k)%nat) by lia. revert M. generalize (K - k)%nat. intros m M. pose proof (INR_ge_1 m M).
  assert (Base : forall u, 0 <= u -> 0 <= 1 - (1 - u) / m) by (intros; pose proof (div_le (1 - u) m 1); lra).
  assert (Apart : 1 - (1 - y) / m <> 1 - (1 - x) / m).
  { intro E. apply N. replace x with (1 - m + m * (1 - (1 - x) / m)) by (field; lra). rewrite <- E. field. lra. }
  pose proof (strict_tangent m _ _ (Base y Y) (Base x X) Apart M) as T.
  apply (Rmult_lt_compat_l (m / (m + 1))), Rlt_minus in T; [| apply lt_div; lra].
  apply Rminus_lt. eapply Rle_lt_trans; [| exact T]. right. cbn [pow]. field. lra.
Qed.

Lemma F_convex K k x y : (k < K)%nat -> 0 <= x -> 0 <= y -> f K k x * (y - x) <= F K k y - F K k x.
Proof. intros. destruct (Req_dec x y) as [-> |]; [lra | now apply Rlt_le, F_above_tangent]. Qed.

Lemma f_rises_strictly K k x y : (k < K)%nat -> 0 <= x < y -> f K k x < f K k y.
Proof.
  intros L X. pose proof (F_above_tangent K k x y L ltac:(lra) ltac:(lra) ltac:(lra)).
  pose proof (F_convex K k y x L ltac:(lra) ltac:(lra)). nra.
Qed.

Lemma f_rises K k x y : (k < K)%nat -> 0 <= x -> x <= y -> y <= 1 -> f K k x <= f K k y.
Proof. intros L X [XY | ->] Y; [now apply Rlt_le, f_rises_strictly | lra]. Qed.

Lemma F_first K k : F K k 0 = 0.
Proof. unfold F. rewrite Rminus_0_r. ring. Qed.

Lemma F_last K x : F K K x = 0.
Proof. unfold F. rewrite Nat.sub_diag. change (INR 0) with 0. unfold Rdiv. ring. Qed.
