(** The last stage's dual has an optimal solution, made from the thresholds with no gap. Lemma 4 holds because π can
    always be lowered to what its constraint asks. *)

From KStage Require Export Algorithm2.

Lemma weak_duality I eta x y z d : let K := stages I in (1 <= K)%nat ->
  program_feasible I K eta x y z -> dual_feasible I d -> program_value I K eta x y <= dual_value I eta d.
Proof.
  intros K L [Z P] [Arrivals Vertices]. unfold dual_value. fold K in Arrivals |- *.
  set (claimed j := batch_sum I K (fun i c => z K i c * (amount I K i c j * dual_mu d i c j))).
  assert (Claimed : sum (offline I) claimed <= ∑ i ∈ [arrivals I K], count I K i * dual_lambda d i).
  { unfold claimed. rewrite batch_swap. apply sum_le; intros i Ri. destruct (Z K ltac:(lia) i Ri) as [Pos Fits].
    destruct (Arrivals i Ri) as [Lambda Choices]. rewrite <- (scale_le_r _ _ _ Fits Lambda), Rmult_comm, <- sum_scale.
    apply sum_le; intros c Rc. rewrite sum_scale, (Rmult_comm (dual_lambda d i)).
    apply scale_le; [auto | now apply Choices]. }
  eapply Rle_trans; [| apply Rplus_le_compat_r, Claimed]. rewrite <- sum_plus. apply sum_le; intros j Rj.
  destruct (P j Rj) as (Fits & X & Y), (Vertices j Rj) as [Theta Levels]. apply (scale_le _ _ _ Theta) in Fits.
  rewrite (sum_zero _ (fun tau => _ * (_ * F _ _ _))) by (intros; unfold K; rewrite F_last; ring).
  assert (New : batch_sum I K (fun i c => price I K i c j * x K i c j) <=
                claimed j + dual_theta d j * batch_sum I K (fun i c => x K i c j)).
  { unfold claimed. rewrite <- batch_scale, <- batch_plus. apply batch_le; intros i c Ri Rc.
    destruct (proj2 (proj2 (Arrivals i Ri) c Rc) j Rj). specialize (X i c Ri Rc). nra. }
  assert (Old : ∑ tau ∈ [length (levels I)], eta j tau * (level I tau - dual_pi d j tau) <=
    ∑ tau ∈ [length (levels I)], level I tau * (eta j tau - y j tau) + dual_theta d j * ∑ tau ∈ [length (levels I)],
      y j tau).
  { rewrite <- sum_scale, <- sum_plus. apply sum_le; intros tau Rt. specialize (Y tau Rt). specialize (Levels tau Rt).
    nra. }
  lra.
Qed.

Lemma last_stage_duality_holds : last_stage_duality.
Proof.
  intros I x y z V Run K eta. assert (Rk : K ∈ [stages I]) by (split; [apply V | easy]).
  pose proof (algorithm_is_optimal I x y z V Run) as Best. pose proof (proj1 Best) as Z.
  destruct (paper_has_no_gap I z V Best) as (theta & (_ & _ & Theta) & Zero). specialize (Zero K Rk).
  pose proof (state_before I x y z K V Rk Run) as State. pose proof (Run K Rk) as Solves. fold eta in State, Solves.
  set (d := {| dual_lambda := alpha I z theta K; dual_theta := theta;
               dual_mu i c j := Rmax 0 (price I K i c j - theta j); dual_pi j tau := Rmax 0 (level I tau - theta j) |}).
  assert (Feasible : dual_feasible I d).
  { split; cbn [d dual_lambda dual_theta dual_mu dual_pi]; fold K.
    - intros i Ri. split; [apply max_or_0_nonneg |]. intros c Rc. split; [| intros; minmax; lra].
      unfold alpha. rewrite <- (max_or_0_ge _ _ c Rc). unfold gain, gamma. fold K. now rewrite Nat.ltb_irrefl.
    - intros j Rj. split; [auto | intros; minmax; lra]. }
  pose proof (fun d => weak_duality I eta x (y K) z d (proj1 V) (proj1 Solves)) as Weak.
  exists d. split; [easy |]. split; [| easy]. apply Rle_antisym; [| now apply Weak].
  destruct (program_reaches I V z K eta Z Rk State z Z) as (x' & y' & Better%(proj2 Solves) & E). rewrite <- Better, E.
  replace (objective I (switch z K z) K) with (value I z K)
    by (unfold K; rewrite <- objective_last; symmetry; apply (switch_to_itself (F K)), V).
  unfold K in Zero. rewrite gap_last in Zero. fold K in Zero.
  assert (Held : forall j q, j ∈ [offline I] -> 0 <= q -> _)
    by (intros j q; exact (state_value I z (K - 1) eta j q V Z ltac:(lia) State)).
  enough (dual_value I eta d + ∑ j ∈ [offline I], ∑ tau ∈ [length (levels I)], level I tau * eta j tau =
    alphas I z theta K + (∑ j ∈ [offline I], capacity I j * last_beta I z theta j + value I z (K - 1))) by lra.
  unfold dual_value, value. rewrite Rplus_assoc, <- !sum_plus. f_equal. apply sum_eq; intros j Rj.
  unfold last_beta. fold K. rewrite integral_minus, integral_const, Rmult_minus_distr_l by auto.
  rewrite <- !Held by auto using top_price_nonneg. cbn [d dual_theta dual_pi].
  f_equal; [f_equal; [ring |] |]; apply sum_eq; intros tau Rt.
  - replace (level I tau - _) with (Rmin (theta j) (level I tau)) by (minmax; lra). ring.
  - now rewrite Rmin_right by now apply member_le_top, level_member.
Qed.

Lemma lemma_4_holds : lemma_4.
Proof.
  intros I x y z d least j tau Run eta (Feasible & <- & Least) Rj Rt. set (T := length (levels I)) in *.
  assert (Eta : forall j tau, j ∈ [offline I] -> tau ∈ [T] -> 0 <= eta j tau).
  { intros v a Rv Ra. unfold eta. destruct (stages I - 1)%nat as [| s]; [now right |].
    destruct (proj2 (proj1 (Run (S s) ltac:(lia))) v Rv) as (_ & X & Y). apply Rplus_le_le_0_compat; [| now apply Y].
    apply batch_nonneg; intros. apply Rmult_le_pos; [now apply X | apply indicator_nonneg]. }
  set (needed j tau := Rmax 0 (level I tau - dual_theta d j)).
  set (excess j tau := eta j tau * (dual_pi d j tau - needed j tau)).
  assert (Excess : forall j, j ∈ [offline I] -> forall tau, tau ∈ [T] -> 0 <= excess j tau).
  { intros v Rv a Ra. apply Rmult_le_pos; [auto |]. generalize (proj2 (proj2 Feasible v Rv) a Ra). unfold needed.
    minmax; lra. }
  set (lower := {| dual_lambda := dual_lambda d; dual_theta := dual_theta d; dual_mu := dual_mu d; dual_pi :=
    needed |}).
  assert (Saved : dual_value I eta d = dual_value I eta lower + ∑ j ∈ [offline I], sum T (excess j)).
  { unfold dual_value. rewrite Rplus_assoc, <- sum_plus. f_equal. apply sum_eq; intros v _. fold T.
    cbn [lower dual_theta dual_pi].
    rewrite (sum_eq T _ (fun a => eta v a * (level I a - needed v a) - excess v a)), sum_minus
      by (intros; unfold excess; ring). ring. }
  lapply (Least lower); [intro Lower |].
  - assert (Zero : excess j tau = 0).
    { apply (sum_vanishes T); auto. right. apply (sum_vanishes (offline I) (fun j => sum T (excess j)));
        auto using sum_nonneg. lra. }
    unfold excess, needed in Zero. split; intro; [rewrite Rmax_left in Zero by lra | rewrite Rmax_right in Zero by lra];
      lra.
  - split; [apply Feasible |]. intros v Rv. split; [now apply Feasible |]. intros. cbn [lower dual_pi dual_theta].
    unfold needed. minmax; lra.
Qed.
