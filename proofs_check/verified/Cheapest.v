(** One step of the dynamic program on a grid. A point (i, c) says that the load i is reached at the cost c. A query
    (j, s) asks for the least c + (j − i)·s over the points with i ≤ j.

    Since s rises with j, the best point for one query splits both lists: later queries need no earlier point, and
    earlier queries no later one. So a step takes n·log n operations. *)

From Verified Require Export Arithmetic.

Local Open Scope Z_scope.

Notation pair := (Z * Z)%type (only parsing).
Definition reaching (q p : pair) := snd p + (fst q - fst p) * snd q.

Definition cheaper q (best : option (pair * Z)) p :=
  if fst q <? fst p then best else
  let c := reaching q p in match best with Some (_, least) => if c <? least then Some (p, c) else best | None =>
    Some (p, c) end.
Definition cheapest_point q points := fold_left (cheaper q) points None.

Fixpoint middle {A} (l ahead : list A) := match l, ahead with _ :: r, _ :: _ :: far => middle r far | _, _ => l end.

Fixpoint cheapest (fuel : nat) points queries (later : list (pair * Z)) :=
  let slowly _ := map (fun q => (q, match cheapest_point q points with Some (_, c) => c | None => 0 end))
    queries ++ later in
  match fuel, middle queries queries with
  | S fuel, q :: _ =>
    match cheapest_point q points with
    | Some (p, c) =>
      cheapest fuel (filter (fun o => fst o <=? fst p) points) (filter (fun r => fst r <? fst q) queries)
        ((q, c) :: cheapest fuel (filter (fun o => fst p <=? fst o) points) (filter (fun r => fst q <? fst r) queries)
          later)
    | None => slowly tt
    end
  | _, _ => slowly tt
  end.

Definition is_bound points q c := forall p, In p points -> fst p <= fst q -> c <= reaching q p.
Definition slopes_rise (queries : list pair) := forall q r, In q queries -> In r queries -> fst q <= fst r ->
  snd q <= snd r.

Lemma cheapest_point_ok q points :
  match cheapest_point q points with
  | Some (p, c) => In p points /\ fst p <= fst q /\ c = reaching q p /\ is_bound points q c
  | None => forall p, In p points -> fst q < fst p
  end.
Proof.
  unfold cheapest_point, is_bound. induction points as [| o l IH] using rev_ind; [easy |]. rewrite fold_left_app. simpl.
  unfold cheaper at 1. destruct (Z.ltb_spec (fst q) (fst o)), (fold_left _ l None) as [[p c] |];
    try destruct (Z.ltb_spec (reaching q o) c); rewrite ?in_app_iff; repeat split; try (simpl; tauto);
    intros e [E | [<- | []]]%in_app_iff; try destruct IH as (_ & _ & _ & IH); try specialize (IH e E); lia.
Qed.

Lemma middle_in {A} (x : A) l : forall ahead, In x (middle l ahead) -> In x l.
Proof. induction l; intros [| ? []]; simpl; eauto. Qed.

Lemma cheapest_ok fuel : forall points queries later, slopes_rise queries ->
  incl later (cheapest fuel points queries later) /\
  forall q, In q queries -> exists c, In (q, c) (cheapest fuel points queries later) /\ is_bound points q c.
Proof.
  assert (Slowly : forall points queries later,
    let l := map (fun q => (q, match cheapest_point q points with Some (_, c) => c | None => 0 end)) queries ++ later in
    incl later l /\ forall q, In q queries -> exists c, In (q, c) l /\ is_bound points q c).
  { intros. split; [apply incl_appr, incl_refl |]. intros q Query. eexists.
    split; [apply in_or_app; left; apply in_map_iff; eauto |].
    pose proof (cheapest_point_ok q points) as B. destruct (cheapest_point q points) as [[p c] |];
      [apply B | intros p P%B; lia]. }
  induction fuel; intros points queries later Rise; [apply Slowly |]. cbn [cheapest].
  pose proof (fun q => middle_in q queries queries) as Pivot. destruct (middle queries queries) as [| q ?];
    [apply Slowly |].
  specialize (Pivot q (or_introl eq_refl)). pose proof (cheapest_point_ok q points) as Best.
  destruct (cheapest_point q points) as [[p c] |]; [destruct Best as (P & Before & -> & Least) | apply Slowly].
  assert (Part : forall test, slopes_rise (filter test queries)) by (intros ? ? ? [? _]%filter_In [? _]%filter_In;
    now apply Rise).
  set (high := cheapest fuel _ _ later). set (low := cheapest fuel _ _ (_ :: high)).
  assert (High : _ /\ _) by exact (IHfuel (filter (fun o => fst p <=? fst o) points) _ later (Part (fun r =>
    fst q <? fst r))).
  assert (Low : _ /\ _) by exact (IHfuel (filter (fun o => fst o <=? fst p) points) _ ((q, reaching q p) :: high)
    (Part (fun r => fst r <? fst q))).
  fold high low in High, Low. destruct High as [KeepsLater High], Low as [KeepsHigh Low].
  split; [intros e E; apply KeepsHigh; right; auto |]. intros r Query.
  pose proof (Rise q r Pivot Query) as Up. pose proof (Rise r q Query Pivot) as Down.
  destruct (Z.lt_total (fst r) (fst q)) as [Earlier | [Same | Later]].
  - destruct (Low r) as (d & D & Bound); [apply filter_In; split; [easy | lia] |]. exists d. split; [easy |].
    intros o O Fits.
    destruct (Z.le_gt_cases (fst o) (fst p)); [apply Bound; [apply filter_In; split |]; easy || lia |].
    specialize (Least o O). lapply (Bound p); [unfold reaching in *; nia | apply filter_In; split; [easy | lia]].
  - replace r with q by (destruct q, r; simpl in *; f_equal; lia). eexists. split; [apply KeepsHigh; now left | easy].
  - destruct (High r) as (d & D & Bound); [apply filter_In; split; [easy | lia] |]. exists d.
    split; [apply KeepsHigh; now right |].
    intros o O Fits. destruct (Z.le_gt_cases (fst p) (fst o)); [apply Bound; [apply filter_In; split |]; easy || lia |].
    specialize (Least o O). lapply (Bound p); [unfold reaching in *; nia | apply filter_In; split; [easy | lia]].
Qed.
